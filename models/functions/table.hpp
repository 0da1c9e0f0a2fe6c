#pragma once

#include <functional>

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// A function given at equally spaced points. Beyond them it goes on as a straight line.
struct LookupTable {
  enum class Join : std::uint8_t { line, step, cubic };

  Join join = Join::line;
  std::size_t count = 0;  ///< At least 2.
  double low = 0;
  double high = 0;
  std::vector<double> values;  ///< Empty where a formula gives them.

  double spacing() const { return (high - low) / static_cast<double>(count - 1); }
  Expr point(const Expr& index) const { return spacing() * index + low; }
};

/// The value at `x` of a table that lists its values: a choice among all its pieces.
Expr look_up(const LookupTable& table, const Expr& x);

/// The value at `x` of a table whose values are `formula` at its points. The formula is taken at
/// the two points beside `x`, so the cost does not grow with their number.
Expr look_up(const LookupTable& table, const std::function<Expr(const Expr&)>& formula,
             const Expr& x);

}  // namespace bifsweep
