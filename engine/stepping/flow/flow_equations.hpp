#pragma once

#include "engine/jit/kernel.hpp"
#include "engine/stepping/flow/time_switches.hpp"
#include "engine/symbolic/system.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {

/// A flow in the coordinates in which it is integrated. A variable that is a factor of its own
/// rate, as populations are, is written x = x0 exp(y): it then keeps its sign and its relative
/// accuracy however rare it gets, and dying out costs no steps. The time of a forced flow is one
/// more coordinate. The inputs are the parameters and then each x0.
struct FlowEquations {
  FlowEquations(const System& flow, Isa isa);

  std::size_t dimension;
  bool is_forced;
  std::vector<bool> is_logarithmic;
  KernelSpec spec;
  Kernel rates;
  Tape plain_rates;  ///< From the inputs and the coordinates, as is the Jacobian.
  Tape jacobian;
  TimeSwitches switches;
  Tape sample_time;  ///< From the parameters.
};

}  // namespace bifsweep
