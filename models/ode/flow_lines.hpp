#pragma once

#include "models/ode/directives.hpp"

namespace bifsweep::ode {

/// Reads what follows `#: flow`.
void read_flow(Snippet rest, Model& model, const Context& context);

}  // namespace bifsweep::ode
