#pragma once

#include "engine/symbolic/expr.hpp"

// Built from the graph's own operations, so that derivatives, intervals, Taylor series and kernels
// need know nothing of them. The formulas are from Abramowitz and Stegun's Handbook ("A&S").

namespace bifsweep {

/// ln |Gamma(x)|.
Expr log_gamma(const Expr& x);

inline constexpr int highest_bessel_order = 20;

/// The Bessel functions J and Y of a whole order, which is at most `highest_bessel_order` in size.
Expr bessel_j(int order, const Expr& x);
Expr bessel_y(int order, const Expr& x);

}  // namespace bifsweep
