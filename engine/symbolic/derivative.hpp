#pragma once

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// The derivative of each of `functions` as `symbols` move along `direction`, which is held
/// constant. Its graph is a small multiple of the functions' own, however many symbols there are.
/// At a kink or a jump it is that of the branch in force.
State directional_derivative(const State& functions, const State& symbols, const State& direction);

State derivative(const State& functions, const Expr& symbol);
Expr derivative(const Expr& function, const Expr& symbol);

/// Entry [i][j] is the derivative of function i by symbol j.
ExprMatrix jacobian(const State& functions, const State& symbols);

/// The same but for rounding, in fewer operations where the functions are built in stages, as a
/// Runge-Kutta map is. Each stage is differentiated by the few values that it is made from, and
/// the chain rule joins the stages. So an infinite slope may spoil more entries.
ExprMatrix jacobian_by_stages(const State& functions, const State& symbols);

}  // namespace bifsweep
