#pragma once

#include <optional>

#include "engine/expr/expr.hpp"

namespace bifsweep {

/// `e / symbol` with the symbol cancelled, if it is a factor of every term of `e`.
std::optional<Expr> divided_by_factor(const Expr& e, const Expr& symbol);

}  // namespace bifsweep
