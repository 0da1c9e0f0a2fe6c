#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// The divisors that give functions their poles, by how deeply divisions are nested inside them:
/// for a Runge-Kutta map, stage by stage. Entry [depth][i] is the logarithm of the product of
/// function i's. It is there to be differentiated, and the product may be negative.
ExprMatrix log_denominators(const State& functions, const State& variables);

/// The factors of the divisors under `function` that depend on `variables`. At each pole that a
/// division makes, one of them is 0.
State divisor_factors(const Expr& function, const State& variables);

}  // namespace bifsweep
