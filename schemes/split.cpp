#include "schemes/split.hpp"

#include <algorithm>

#include "engine/numbers.hpp"
#include "engine/structure/terms.hpp"
#include "engine/symbolic/derivative.hpp"
#include "schemes/signs.hpp"

namespace bifsweep {
namespace {

SignedTerm with_sign(const Term& term, Signs& signs) {
  const auto is_changing = [&](const Factor& factor) { return signs.is_changing(factor.base); };
  SignedTerm result{term.product(std::not_fn(is_changing)),
                    Term{1, term.factors}.product(is_changing), 1};
  for (const Factor& factor : term.factors) {
    if (!is_changing(factor) || factor.is_never_negative) continue;
    result.sign_is_known =
        result.sign_is_known * signs.never_negative_if(pow(factor.base, factor.exponent));
  }
  return result;
}

/// At most four terms with the same sum and the same split. Products of these sort exactly as the
/// fully distributed product would, without its exponential number of terms.
std::vector<Term> condensed(const std::vector<Term>& terms, const Expr& x, Signs& signs) {
  std::array<std::array<Expr, 2>, 2> sums;  // [has the factor x][is negative]
  for (Term term : terms) {
    auto& [positive, negative] = sums[term.cancel(x) ? 1 : 0];
    const SignedTerm sorted = with_sign(term, signs);
    positive = positive + sorted.positive_part();
    negative = negative + sorted.negative_part();
  }
  std::vector<Term> result;
  for (const int has_x : {0, 1}) {
    for (const int is_negative : {0, 1}) {
      if (sums[has_x][is_negative].is(0)) continue;
      result.push_back({1.0 - 2 * is_negative, {{sums[has_x][is_negative], 1, true}}});
      if (has_x == 1) result.back().factors.push_back({x});
    }
  }
  return result;
}

Signs signs_for(const Model& model) { return Signs(joined(model.state(), {time_symbol()})); }

std::vector<Term> terms_of(const Expr& rate, const Expr& x, Signs& signs) {
  return distribute(rate,
                    [&](const std::vector<Term>& terms) { return condensed(terms, x, signs); });
}

Expr over(const Expr& term, const Expr& x) {
  const Expr at_zero = select(equal(term, 0), derivative(term, x), term * infinity);
  return select(equal(x, 0), at_zero, term / x);
}

}  // namespace

Expr SignedTerm::positive_part(const Expr& weight) const {
  const Expr value = weight * coefficient * rest;
  return select(sign_is_known, select(less(coefficient, 0), 0, value), max(value, 0));
}

Expr SignedTerm::negative_part(const Expr& weight) const {
  const Expr value = -(weight * coefficient * rest);
  return select(sign_is_known, select(less(coefficient, 0), value, 0), max(value, 0));
}

Split::Split(const Model& model, std::size_t variable, bool merge_linear)
    : x_(model.state()[variable]) {
  Signs signs = signs_for(model);
  for (Term term : terms_of(model.right_side[variable], x_, signs)) {
    const SignedTerm whole = with_sign(term, signs);
    for (const Factor& factor : term.factors) {
      const bool divides = factor.exponent < 0 && !signs.is_changing(factor.base);
      if (divides && std::ranges::count(divisors_, factor.base) == 0)
        divisors_.push_back(factor.base);
    }
    if (merge_linear && whole.rest == x_) {
      linear_ = linear_ + whole.coefficient;
      continue;
    }
    production_ = production_ + whole.positive_part();
    destruction_ = destruction_ + whole.negative_part();
    std::vector<SignedTerm>& kind = term.cancel(x_) ? per_capita_ : others_;
    kind.push_back(with_sign(term, signs));
  }
  // Summed first, the terms that do not depend on the state cost nothing per step.
  std::stable_partition(per_capita_.begin(), per_capita_.end(),
                        [](const SignedTerm& term) { return term.rest.is(1); });
}

Expr Split::gain(const Expr& weight, const Expr& start) const {
  Expr sum = start;
  for (const SignedTerm& term : per_capita_) sum = sum + term.positive_part(weight);
  return sum;
}

Expr Split::inflow(const Expr& weight) const {
  Expr sum = 0;
  for (const SignedTerm& term : others_) sum = sum + term.positive_part(weight);
  return sum;
}

Expr Split::loss(const Expr& weight, const Expr& start) const {
  Expr sum = start;
  for (const SignedTerm& term : per_capita_) sum = sum + term.negative_part(weight);
  Expr outflow = 0;
  for (const SignedTerm& term : others_) outflow = outflow + term.negative_part(weight);
  return sum + over(outflow, x_);
}

Expr Split::where_defined(const Expr& value) const {
  Expr poles = 0;
  for (const Expr& divisor : divisors_) poles = poles + equal(divisor, 0);
  return select(poles, not_a_number, value);
}

bool Split::can_lose_at_zero() const {
  return std::ranges::any_of(others_,
                             [](const SignedTerm& term) { return !term.negative_part().is(0); });
}

Expr per_capita(const Model& model, const Expr& rate, const Expr& x) {
  Signs signs = signs_for(model);
  Expr cancelled = 0;
  Expr others = 0;
  for (Term term : terms_of(rate, x, signs)) {
    Expr& sum = term.cancel(x) ? cancelled : others;
    sum = sum + term.value();
  }
  return cancelled + over(others, x);
}

}  // namespace bifsweep
