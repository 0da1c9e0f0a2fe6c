#pragma once

#include "engine/expr/expr.hpp"

namespace bifsweep {

/// Whether each of `functions` is, by its structure, a + b * symbols with no symbol in a or b.
bool is_linear(const State& functions, const State& symbols);

/// The solution of `matrix * x = right`, as expressions. Rows are exchanged at run time for the
/// largest pivot, so the graph grows with the cube of the size: keep it for small systems.
/// A singular matrix gives values that are not finite.
State solve_linear(ExprMatrix matrix, const State& right);

}  // namespace bifsweep
