#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// exprel(z) from other operations, in a form whose derivatives are accurate near 0 too.
Expr expanded_exprel(const Expr& z);

/// Replaces `exprel` by its expansion, and small whole and half powers by products and roots.
State in_primitives(const State& roots);

}  // namespace bifsweep
