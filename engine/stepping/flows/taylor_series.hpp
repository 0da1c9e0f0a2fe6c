#pragma once

#include "engine/symbolic/traversal.hpp"

namespace bifsweep {

/// The Taylor coefficients of smooth expressions, as expressions, by the recurrences of automatic
/// differentiation (Jorba and Zou, Experimental Mathematics 14, 2005).
class TaylorSeries {
 public:
  /// Gives a symbol a value that does not change. Any symbol that is not named keeps its own.
  void hold(const Expr& symbol, const Expr& value) { series_[symbol] = {{value}, false}; }
  /// Gives a moving symbol its next coefficient.
  void extend(const Expr& symbol, const Expr& coefficient);

  /// The moving symbols must have theirs up to `order`. It recurses only into nodes that have not
  /// been asked yet, so ask a deep graph from the leaves up.
  Expr at(const Expr& node, std::size_t order);

  /// The coefficient of w where w' = slope * u', which needs the slope's lower orders only.
  Expr by_chain_rule(const Expr& slope, const Expr& u, std::size_t order);

 private:
  struct Series {
    State terms;
    bool moves = true;
  };

  Series& series_of(const Expr& node);
  Expr next_term(const Expr& node, std::size_t order);
  Expr product(const Expr& a, const Expr& b, std::size_t order);
  Expr quotient(const Expr& node, const Expr& a, const Expr& b, std::size_t order);

  ExprMap<Series> series_;
  ExprMap<State> slopes_;
};

}  // namespace bifsweep
