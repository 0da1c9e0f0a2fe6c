#include "engine/structure/terms.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

using Terms = std::vector<Term>;

constexpr std::size_t most_terms_of_a_product = 256;
constexpr std::size_t most_terms_of_a_sum = 4096;
constexpr double largest_expanded_power = 64;
/// Typed shares such as 0.1 + 0.2 - 0.3 cancel only to within their rounding.
constexpr double cancelled_share = 16 * machine_epsilon;

Term times(Term a, const Term& b) {
  a.number *= b.number;
  for (const Factor& factor : b.factors) {
    const auto same = std::ranges::find(a.factors, factor.base, &Factor::base);
    if (same == a.factors.end()) {
      a.factors.push_back(factor);
    } else if ((same->exponent += factor.exponent) == 0) {
      a.factors.erase(same);
    }
  }
  return a;
}

Term to_power(Term term, double exponent) {
  term.number = std::pow(term.number, exponent);
  for (Factor& factor : term.factors) factor.exponent *= exponent;
  return term;
}

Terms merged(const Terms& terms) {
  std::map<std::vector<std::pair<Expr::Digest, double>>, std::size_t> place;
  Terms result;
  for (const Term& term : terms) {
    std::vector<std::pair<Expr::Digest, double>> key;
    for (const Factor& factor : term.factors)
      key.emplace_back(factor.base.digest(), factor.exponent);
    std::sort(key.begin(), key.end());
    if (const auto [found, is_new] = place.emplace(key, result.size()); is_new) {
      result.push_back(term);
    } else {
      double& number = result[found->second].number;
      number += term.number;
      if (std::abs(number) < cancelled_share * std::abs(term.number)) number = 0;
    }
  }
  std::erase_if(result, [](const Term& term) { return term.number == 0; });
  return result;
}

Terms sum(Terms a, const Terms& b, double sign) {
  for (const Term& term : b) a.push_back(times(term, {.number = sign}));
  return merged(a);
}

class Distribution {
 public:
  explicit Distribution(const std::function<Terms(const Terms&)>& condense) : condense_(condense) {}

  Terms of(const Expr& e) {
    if (!known_.contains(e)) {
      const Terms terms = expand(e);
      known_.emplace(e, terms.size() > most_terms_of_a_sum ? condense_(terms) : terms);
    }
    return known_.at(e);
  }

  /// `e` as one term, with its sums left as they are.
  Term whole(const Expr& e) {
    if (!wholes_.contains(e)) wholes_.emplace(e, factorise(e));
    return wholes_.at(e);
  }

 private:
  Terms expand(const Expr& e) {
    switch (e.op()) {
      case Op::add: return sum(of(e.arg(0)), of(e.arg(1)), 1);
      case Op::subtract: return sum(of(e.arg(0)), of(e.arg(1)), -1);
      case Op::negate: return sum({}, of(e.arg(0)), -1);
      case Op::multiply: return product(of(e.arg(0)), of(e.arg(1)));
      case Op::divide: return product(of(e.arg(0)), {to_power(whole(e.arg(1)), -1)});
      case Op::power:
        if (is_whole(e.arg(1)) && e.arg(1).value() > 1)
          return power(of(e.arg(0)), e.arg(1).value());
        [[fallthrough]];
      default: return merged({whole(e)});
    }
  }

  static bool is_whole(const Expr& e) {
    return e.is_constant() && e.value() == std::floor(e.value()) &&
           std::abs(e.value()) <= largest_expanded_power;
  }

  Term factorise(const Expr& e) {
    switch (e.op()) {
      case Op::constant: return {.number = e.value()};
      case Op::negate: return times(whole(e.arg(0)), {.number = -1});
      case Op::multiply: return times(whole(e.arg(0)), whole(e.arg(1)));
      case Op::divide: return times(whole(e.arg(0)), to_power(whole(e.arg(1)), -1));
      case Op::power:
        if (is_whole(e.arg(1))) return to_power(whole(e.arg(0)), e.arg(1).value());
        if (e.arg(0).op() == Op::symbol && e.arg(1).is_constant()) {
          return {.factors = {{e.arg(0), e.arg(1).value()}}};
        }
        [[fallthrough]];
      default: return {.factors = {{e}}};
    }
  }

  Terms product(Terms a, Terms b) const {
    if (std::min(a.size(), b.size()) > 1 && a.size() * b.size() > most_terms_of_a_product) {
      a = condense_(a);
      b = condense_(b);
    }
    Terms terms;
    for (const Term& left : a) {
      for (const Term& right : b) terms.push_back(times(left, right));
    }
    return merged(terms);
  }

  Terms power(const Terms& base, double exponent) const {
    Terms terms = base;
    for (int k = 1; k < exponent; ++k) terms = product(terms, base);
    return terms;
  }

  const std::function<Terms(const Terms&)>& condense_;
  ExprMap<Terms> known_;
  ExprMap<Term> wholes_;
};

Terms as_one_factor(const Terms& terms) { return {Term{.factors = {{sum_of(terms)}}}}; }

}  // namespace

Expr Term::product(const std::function<bool(const Factor&)>& keep) const {
  Expr numerator = std::abs(number);
  Expr denominator = 1;
  for (const Factor& factor : factors) {
    if (!keep(factor)) continue;
    Expr& side = factor.exponent > 0 ? numerator : denominator;
    side = side * pow(factor.base, std::abs(factor.exponent));
  }
  return number < 0 ? -(numerator / denominator) : numerator / denominator;
}

Expr Term::value() const {
  return product([](const Factor&) { return true; });
}

bool Term::cancel(const Expr& symbol) {
  const auto own = std::ranges::find(factors, symbol, &Factor::base);
  if (own == factors.end() || own->exponent < 1) return false;
  if (--own->exponent == 0) factors.erase(own);
  return true;
}

Terms distribute(const Expr& e, const std::function<Terms(const Terms&)>& condense) {
  return Distribution(condense).of(e);
}

Terms distribute(const Expr& e) { return distribute(e, as_one_factor); }

Term factorised(const Expr& e) { return Distribution(as_one_factor).whole(e); }

Expr sum_of(const Terms& terms) {
  Expr total = 0;
  for (const Term& term : terms) total = total + term.value();
  return total;
}

}  // namespace bifsweep
