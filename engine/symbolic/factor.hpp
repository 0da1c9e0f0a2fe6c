#pragma once

#include <optional>

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// `e / factor` with the factor cancelled, if it is one of every term of `e`. It leaves `one`
/// behind, which as a symbol keeps the constants beside it from being folded and rounded.
std::optional<Expr> divided_by_factor(const Expr& e, const Expr& factor, const Expr& one = 1);

/// The same for each function and its own factor, and quicker where they share most of their graph.
std::vector<std::optional<Expr>> divided_by_factors(const State& functions, const State& factors);

}  // namespace bifsweep
