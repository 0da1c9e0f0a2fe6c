#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// The size that each function would have if none of its sums cancelled. Its rounding error is a
/// few units in the last place of that (Wilkinson's running error bound). Whatever does not depend
/// on `symbols` counts as exact, and so do denominators.
State term_sizes(const State& functions, const State& symbols);

/// Bounds, to first order, on the error of each function, if `symbols` are off by `doubts` and
/// everything is rounded. A bound is not finite within that error of a kink or a jump.
State rounding_errors(const State& functions, const State& symbols, const State& doubts);

}  // namespace bifsweep
