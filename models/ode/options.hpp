#pragma once

#include "models/ode/declarations.hpp"

namespace bifsweep::ode {

/// Reads a line that begins with `@`. Of XPPAUT's options only `meth`, `dt` and `t0` bear on the
/// model; the others set up its windows and its own runs.
void read_options(const Snippet& line, Declarations& declared, Messages& messages);

/// XPPAUT knows no comments on such a line, and would read the options in this one.
void warn_of_options_in_comment(const Snippet& comment, Messages& messages);

}  // namespace bifsweep::ode
