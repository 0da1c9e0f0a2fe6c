#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// The exact operations that a kernel carries out for `roots`, given which symbols change from
/// step to step. A division by what does not change becomes a product with its reciprocal, and
/// fused multiply-adds are placed. Nothing after this alters a bit, so a Tape of the result agrees
/// with the kernel exactly.
State lowered(const State& roots, const State& changing);

/// With one division for each divisor that several have, but where the last bit can decide a
/// branch. That adds a rounding, so it is for equations that are iterated on, and `lowered` does
/// not do it.
void share_reciprocals(State& values, ExprMatrix& slopes);

}  // namespace bifsweep
