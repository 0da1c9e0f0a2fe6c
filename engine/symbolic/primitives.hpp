#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// exprel(z) from other operations, in a form whose derivatives are accurate near 0 too.
Expr expanded_exprel(const Expr& z);

/// exp of this leaves a factor of 1e47 for derivatives before anything overflows.
inline constexpr double largest_exponent = 600;

/// `z`, but no larger than leaves exp(z)^degree within that bound, and if asked no smaller either.
Expr capped_exponent(const Expr& z, double degree, bool is_two_sided);
/// Whether this is such a cap. Nothing that matters changes there, so it is no kink.
bool is_exponent_cap(const Expr& node);
bool is_exponent_cap(Op op, double bound);

/// Replaces `exprel` by its expansion, and small whole and half powers by products and roots.
State in_primitives(const State& roots);

}  // namespace bifsweep
