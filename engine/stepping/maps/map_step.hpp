#pragma once

#include "engine/jit/kernel.hpp"
#include "engine/symbolic/system.hpp"

namespace bifsweep {

/// The symbol that counts a forced map's steps. The time is always count * step, never a sum.
Expr step_count_symbol();

/// `expressions` with the time as that count times the step.
State in_counted_time(const System& map, const State& expressions);

/// Whether the map, or one of the readings along its orbit, uses the time.
bool counts_steps(const System& map, const State& readings);

/// The kernel that iterates a map. Its inputs are the parameters and its state the variables, to
/// which a forced map's step count must be added. An implicit map's equations are solved by
/// Newton's method from the guess; where that fails, the next state is NaN.
KernelSpec stepping_spec(const System& map);

}  // namespace bifsweep
