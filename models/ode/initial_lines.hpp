#pragma once

#include "models/ode/directives.hpp"

namespace bifsweep::ode {

struct InitialLine {
  const Definition* target;
  Place place;
  Expr value;
};

/// Reads what follows `#: initial`: NAME = FORMULA, for a variable's start or a parameter.
InitialLine read_initial_line(Snippet rest, const Context& context);

/// Puts the lines in order, and gives their variables and parameters the values that follow.
void add_initial_values(const std::vector<InitialLine>& lines, Model& model,
                        const Context& context);

}  // namespace bifsweep::ode
