#pragma once

#include "models/ode/directives.hpp"

namespace bifsweep::ode {

struct DeclaredAngle {
  std::string name;
  Place place;
  Expr period;
};

/// Reads what follows `#: angle`.
void read_angles(Snippet rest, std::vector<DeclaredAngle>& angles, const Context& context);

/// Gives their periods to these variables, to those of `@ fold`, and to those that a map's `mod`
/// puts on a circle.
void add_angles(std::vector<DeclaredAngle> angles, Model& model, const Context& context);

}  // namespace bifsweep::ode
