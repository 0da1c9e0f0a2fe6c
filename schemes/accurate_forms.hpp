#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// Rewrites the denominator functions of papers so that they hold at tiny steps and at a rate of 0:
/// exp(z) - 1 becomes expm1(z), and (exp(r h) - 1)/r becomes h exprel(r h).
Expr in_accurate_form(const Expr& e);

/// Rewrites a + a z exprel(z), as in x + phi r x, to a exp(z). The sum would be lost to rounding
/// for large negative z, and could turn a population negative.
Expr with_exponentials(const Expr& e);

}  // namespace bifsweep
