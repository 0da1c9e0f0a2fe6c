#pragma once

#include "engine/symbolic/traversal.hpp"

namespace bifsweep {

/// A factor of a term, to a whole or fractional power.
struct Factor {
  Expr base;
  double exponent = 1;
  bool is_never_negative = false;  ///< Known from how it was made, whatever it looks like.
};

/// A number times a product of factors.
struct Term {
  double number = 1;
  std::vector<Factor> factors;

  /// The product of the number and the factors that `keep` accepts.
  Expr product(const std::function<bool(const Factor&)>& keep) const;
  Expr value() const;
  /// Divides by `symbol` if that cancels, and says whether it did.
  bool cancel(const Expr& symbol);
};

/// `e` as a sum of terms: products are distributed over sums and like terms merged; denominators
/// and the arguments of functions are left alone. A product that would have too many terms is first
/// passed through `condense`, which must give a few terms with the same sum.
std::vector<Term> distribute(
    const Expr& e, const std::function<std::vector<Term>(const std::vector<Term>&)>& condense);
/// The same, but the factors of a product that would have too many terms are left as they are.
std::vector<Term> distribute(const Expr& e);

/// `e` as one term, with its sums left as they are.
Term factorised(const Expr& e);

Expr sum_of(const std::vector<Term>& terms);

}  // namespace bifsweep
