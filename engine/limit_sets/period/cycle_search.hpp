#pragma once

#include "engine/limit_sets/period/orbit_end.hpp"

namespace bifsweep {

/// For a system that does not use the time. A near repeat suggests a period, the cycle is solved
/// for, and it counts once the orbit is seen to close in on it. A flow's only cycles are its
/// equilibria: that its samples repeat says no more than that `dt` fits an oscillation.
std::unique_ptr<const EndFinder> cycle_search(const System& system, Isa isa = best_isa(),
                                              const State& uniform = {});

}  // namespace bifsweep
