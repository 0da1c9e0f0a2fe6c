#pragma once

#include <optional>

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// `e / factor` with the factor cancelled, if it is one of every term of `e`. It leaves `one`
/// behind, which as a symbol keeps the constants beside it from being folded and rounded.
std::optional<Expr> divided_by_factor(const Expr& e, const Expr& factor, const Expr& one = 1);

/// The same for each function and its own factor, and quicker where they share most of their graph.
std::vector<std::optional<Expr>> divided_by_factors(const State& functions, const State& factors);

/// The functions, with each sum that they hold both whole and divided by one of `factors` made
/// from its quotient. The rates of a Runge-Kutta map and those per head are then computed once,
/// and what all terms of a rate have in common is taken out.
State with_shared_quotients(const State& functions, const State& factors);

}  // namespace bifsweep
