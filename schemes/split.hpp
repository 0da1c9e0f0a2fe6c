#pragma once

#include "models/model.hpp"

namespace bifsweep {

/// A term of a rate, as a coefficient in the parameters times the rest.
struct SignedTerm {
  Expr coefficient;
  Expr rest;
  Expr sign_is_known;  ///< Whether the parameters make the rest at least 0 for positive states.

  /// `weight` times the term where that is above 0, or minus it where it is below; else 0.
  Expr positive_part(const Expr& weight = 1) const;
  Expr negative_part(const Expr& weight = 1) const;
};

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

  /// `value`, but NaN where a coefficient divides by 0. An infinite loss would else give a state of
  /// 0.
  Expr where_defined(const Expr& value) const;

  /// The totals P and D: rate = linear * x + P - D.
  const Expr& production() const { return production_; }
  const Expr& destruction() const { return destruction_; }

  /// Whether a term without the factor x can be a loss. The loss per capita then has a pole at 0,
  /// which can make 0 a fixed point that is no equilibrium.
  bool can_lose_at_zero() const;

 private:
  Expr x_;
  Expr linear_;
  Expr production_;
  Expr destruction_;
  State divisors_;                      ///< Of the coefficients.
  std::vector<SignedTerm> per_capita_;  ///< Divided by x.
  std::vector<SignedTerm> others_;
};

/// `rate / x` with x cancelled where it can be, and with its limit at x = 0 where it cannot.
Expr per_capita(const Model& model, const Expr& rate, const Expr& x);

}  // namespace bifsweep
