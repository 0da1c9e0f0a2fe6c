#include "schemes/split.hpp"

#include <algorithm>

#include "engine/expr/derivative.hpp"
#include "engine/numbers.hpp"
#include "schemes/signs.hpp"
#include "schemes/terms.hpp"

namespace bifsweep {
namespace {

/// A term as a coefficient in the parameters times the rest.
struct Parts {
  Expr coefficient;
  Expr rest;
  Expr is_negative;
};

Parts parts_of(const Term& term, Signs& signs) {
  const auto is_changing = [&](const Factor& factor) { return signs.is_changing(factor.base); };
  const Expr coefficient = term.product(std::not_fn(is_changing));
  const Expr rest = Term{1, term.factors}.product(is_changing);
  Expr sign_is_known = 1;
  for (const Factor& factor : term.factors) {
    if (!is_changing(factor) || factor.is_never_negative) continue;
    sign_is_known = sign_is_known * signs.never_negative_if(pow(factor.base, factor.exponent));
  }
  return {coefficient, rest,
          select(sign_is_known, less(coefficient, 0), less(coefficient * rest, 0))};
}

/// At most four terms with the same sum and the same split. Products of these sort exactly as the
/// fully distributed product would, without its exponential number of terms.
std::vector<Term> condensed(const std::vector<Term>& terms, const Expr& x, Signs& signs) {
  std::array<std::array<Expr, 2>, 2> sums;  // [has the factor x][is negative]
  for (Term term : terms) {
    auto& [positive, negative] = sums[term.cancel(x) ? 1 : 0];
    const Expr is_negative = parts_of(term, signs).is_negative;
    positive = positive + select(is_negative, 0, term.value());
    negative = negative + select(is_negative, -term.value(), 0);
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

Split::Split(const Model& model, std::size_t variable, bool merge_linear)
    : x_(model.state()[variable]) {
  Signs signs = signs_for(model);
  for (Term term : terms_of(model.right_side[variable], x_, signs)) {
    const bool is_per_capita = term.cancel(x_);
    const auto [coefficient, rest, is_negative] = parts_of(term, signs);
    if (merge_linear && is_per_capita && rest.is(1)) {
      linear_ = linear_ + coefficient;
    } else {
      terms_.push_back({coefficient, rest, is_negative, is_per_capita});
    }
  }
  // Summed first, the terms that do not depend on the state cost nothing per step.
  std::ranges::stable_partition(terms_, [](const SortedTerm& term) { return term.rest.is(1); });
}

Expr Split::gain(const Expr& weight, const Expr& start) const {
  Expr sum = start;
  for (const auto& [coefficient, rest, is_loss, is_per_capita] : terms_) {
    if (is_per_capita) sum = sum + select(is_loss, 0, weight * coefficient * rest);
  }
  return sum;
}

Expr Split::inflow(const Expr& weight) const {
  Expr sum = 0;
  for (const auto& [coefficient, rest, is_loss, is_per_capita] : terms_) {
    if (!is_per_capita) sum = sum + select(is_loss, 0, weight * coefficient * rest);
  }
  return sum;
}

Expr Split::loss(const Expr& weight, const Expr& start) const {
  Expr sum = start;
  for (const auto& [coefficient, rest, is_loss, is_per_capita] : terms_) {
    const Expr amount = -(weight * coefficient * rest);
    sum = sum + select(is_loss, is_per_capita ? amount : over(amount, x_), 0);
  }
  return sum;
}

bool Split::can_lose_at_zero() const {
  return std::ranges::any_of(
      terms_, [](const SortedTerm& term) { return !term.is_per_capita && !term.is_loss.is(0); });
}

Expr per_capita(const Model& model, const Expr& rate, const Expr& x) {
  Signs signs = signs_for(model);
  Expr cancelled = 0;
  Expr others = 0;
  for (Term term : terms_of(rate, x, signs)) {
    Expr& sum = term.cancel(x) ? cancelled : others;
    sum = sum + term.value();
  }
  return others.is(0) ? cancelled : cancelled + over(others, x);
}

}  // namespace bifsweep
