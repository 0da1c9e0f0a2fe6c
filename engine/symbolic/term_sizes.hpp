#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// The size that each function would have if none of its sums cancelled. Its rounding error is a
/// few units in the last place of that (Wilkinson's running error bound). Whatever does not depend
/// on `symbols` counts as exact, and so do denominators.
State term_sizes(const State& functions, const State& symbols);

}  // namespace bifsweep
