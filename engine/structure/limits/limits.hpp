// Formulas that have a limit where, as typed, they give 0/0 or infinity/infinity.

#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// u/(1 - exp(-u)) as 1/exprel(-u), however its parts are scaled and signed; likewise its inverse,
/// and quotients of u with sinh(u) and sin(u). Other expressions stay as they are.
State without_removable_singularities(const State& functions, const State& variables);

/// Keeps the exponentials in a sigmoid, a softmax or log(1 + exp(z)) from overflowing. No bit
/// changes while the divisor is below 1e260; from there on, a tail stays at about 1e-260 of its
/// height, and its slopes are 0.
State without_overflow(const State& functions);

/// Both, so that values and derivatives are right wherever the formulas have a limit of these
/// kinds.
inline State with_limits(const State& functions, const State& variables) {
  return without_overflow(without_removable_singularities(functions, variables));
}

}  // namespace bifsweep
