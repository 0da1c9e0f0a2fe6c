#pragma once

#include "models/ode/attachments.hpp"
#include "models/ode/declarations.hpp"

namespace bifsweep::ode {

/// Reads XPPAUT's statements, passes over those that concern only its windows and boundary
/// conditions, and refuses the rest by name.
Declarations read_statements(const std::vector<Line>& lines, Attachments& files,
                             Messages& messages);

}  // namespace bifsweep::ode
