#pragma once

#include "models/model.hpp"

namespace bifsweep {

/// One variable's rate sorted into production and destruction, each at least 0 for positive states:
/// rate = (linear + gain - loss) * x + inflow. Products are distributed over sums, and each term
/// goes by its sign; one whose sign depends on a parameter or the state changes sides at run time.
class Split {
 public:
  /// With `merge_linear`, the terms that are a constant times x make up `linear`; otherwise they
  /// are sorted like the rest.
  Split(const Model& model, std::size_t variable, bool merge_linear);

  const Expr& linear() const { return linear_; }
  /// Each gives `start + weight * part`, with the weight moved into the terms' coefficients.
  Expr gain(const Expr& weight = 1, const Expr& start = 0) const;
  Expr loss(const Expr& weight = 1, const Expr& start = 0) const;
  Expr inflow(const Expr& weight = 1) const;

  /// Whether a term without the factor x can be a loss. The loss per capita then has a pole at 0,
  /// which can make 0 a fixed point that is no equilibrium.
  bool can_lose_at_zero() const;

 private:
  struct SortedTerm {
    Expr coefficient;  ///< In the parameters.
    Expr rest;         ///< Divided by x, where `is_per_capita`.
    Expr is_loss;
    bool is_per_capita;
  };

  Expr x_;
  Expr linear_;
  std::vector<SortedTerm> terms_;
};

/// `rate / x` with x cancelled where it can be, and with its limit at x = 0 where it cannot.
Expr per_capita(const Model& model, const Expr& rate, const Expr& x);

}  // namespace bifsweep
