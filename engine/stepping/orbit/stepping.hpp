#pragma once

#include "engine/jit/kernel.hpp"
#include "engine/symbolic/system.hpp"

namespace bifsweep {

/// The symbol that counts a forced map's steps. The time is always count * step, never a sum.
Expr step_count_symbol();

/// `expressions` with the time as that count times the step.
State in_counted_time(const System& map, const State& expressions);

/// The kernel that iterates a map. Its inputs are the parameters. Its state is the variables,
/// which it watches, and then the step count if the map is forced. An implicit map's equations are
/// solved by Newton's method from the guess; where that fails, the next state is NaN.
KernelSpec stepping_spec(const System& map);

}  // namespace bifsweep
