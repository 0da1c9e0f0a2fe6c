#pragma once

#include "engine/symbolic/traversal.hpp"

namespace bifsweep {

/// What one step of one vector asks of a CPU. The figures are rough, and decide only its speed.
struct StepCost {
  double latency = 0;    ///< Cycles along the longest chain of operations.
  double occupancy = 0;  ///< Cycles for which the arithmetic units are busy.
  std::size_t instructions = 0;
};

/// Of the operations under `roots` that are in `moving`.
StepCost cost_of_step(const State& roots, const ExprSet& moving);

/// Those operations, each after its operands, and those with the longest chain still ahead first.
State most_urgent_first(const State& roots, const ExprSet& moving);

}  // namespace bifsweep
