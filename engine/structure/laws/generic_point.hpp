#pragma once

#include "engine/structure/generic_values.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {

/// A value, and the size that it would have if none of its sums cancelled.
struct SizedValue {
  double value = 0;
  double size = 0;

  /// Whether it is 0 but for the rounding of its terms.
  bool vanishes() const;
};

/// Tests identities of arithmetic. Symbols take generic values, and so does each call of a
/// function: a threshold or a steep sigmoid that is flat here hides nothing.
class GenericPoint {
 public:
  /// Points that share `values` differ.
  explicit GenericPoint(GenericValues& values) : values_(values) {}

  /// Before anything that uses `symbol` is evaluated.
  void bind(const Expr& symbol, double value);

  SizedValue of(const Expr& e);
  /// The sum of `parts`, which as an expression would have its constants folded and rounded.
  SizedValue sum_of(const State& parts);

 private:
  SizedValue evaluate(const Expr& e);

  GenericValues& values_;
  ExprMap<SizedValue> known_;
};

}  // namespace bifsweep
