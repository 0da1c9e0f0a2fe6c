#pragma once

#include "sweeps/continuation/diagrams.hpp"
#include "sweeps/store/result_file.hpp"

namespace bifsweep {

/// Writes the ODE's branches of periodic orbits, the shapes of some, and what the schemes make of
/// those.
void write_cycles(const Job& job, const Diagrams& diagrams, ResultFile& file);

}  // namespace bifsweep
