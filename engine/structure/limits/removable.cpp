#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/structure/limits/limits.hpp"
#include "engine/structure/terms.hpp"

namespace bifsweep {
namespace {

/// Below this u^2, four terms of the series of sin(u)/u are exact to rounding.
constexpr double sine_series_reach = 1e-3;

/// A factor as `zero * rest`, where the rest is finite and not 0 as `zero` passes through 0.
struct SimpleZero {
  Expr zero;
  Expr rest;
};

/// Of c exp(z) - c.
std::optional<SimpleZero> zero_of_difference(const Expr& sum) {
  for (const int side : {0, 1}) {
    const Term term = factorised(sum.arg(side));
    for (const Factor& factor : term.factors) {
      if (factor.base.op() != Op::exp || std::abs(factor.exponent) != 1) continue;
      const Expr size = term.product([&](const Factor& other) { return &other != &factor; });
      const Expr sign = sum.op() == Op::add ? 1 : -1;
      if (!distribute(size + sign * sum.arg(1 - side)).empty()) continue;
      const Expr z = factor.exponent * factor.base.arg(0);
      return SimpleZero{z, (side == 1 ? sign : 1) * size * exprel(z)};
    }
  }
  return std::nullopt;
}

std::optional<SimpleZero> simple_zero(const Expr& e) {
  if (e.op() == Op::add || e.op() == Op::subtract) return zero_of_difference(e);
  if (e.args().size() != 1) return std::nullopt;
  const Expr& u = e.arg(0);
  if (e.op() == Op::expm1) return SimpleZero{u, exprel(u)};
  if (e.op() == Op::sinh) return SimpleZero{u, (exprel(u) + exprel(-u)) / 2};
  if (e.op() != Op::sin) return std::nullopt;
  const Expr square = u * u;
  const Expr series = 1 - square / 6 * (1 - square / 20 * (1 - square / 42));
  return SimpleZero{u, select(less(square, sine_series_reach), series, e / u)};
}

/// a/b as a single term, if the two are the same sum but for such a factor.
std::optional<Expr> proportion(const Expr& a, const Expr& b) {
  if (a == b) return 1;
  const std::vector<Term> above = distribute(a);
  const std::vector<Term> below = distribute(b);
  if (above.size() < 2 || above.size() != below.size()) return std::nullopt;
  for (const Term& term : below) {
    const Expr ratio = factorised(above.front().value() / term.value()).value();
    if (distribute(a - ratio * b).empty()) return ratio;
  }
  return std::nullopt;
}

class Canceller {
 public:
  explicit Canceller(const State& variables) : variables_(variables) {}

  /// `product` with one common zero of its two sides cancelled.
  std::optional<Expr> cancelled(const Expr& product) {
    const Term term = factorised(product);
    for (const Factor& factor : term.factors) {
      for (const Factor& other : term.factors) {
        if (factor.exponent * other.exponent >= 0) continue;
        const std::optional<Expr> ratio = ratio_of(factor, other.base);
        if (!ratio) continue;
        const auto is_left = [&](const Factor& each) { return &each != &factor; };
        return factorised(term.product(is_left) * pow(*ratio * other.base, factor.exponent))
            .value();
      }
    }
    return std::nullopt;
  }

 private:
  /// `factor.base / other` in a form that has a value where both are 0.
  std::optional<Expr> ratio_of(const Factor& factor, const Expr& other) {
    if (!zeros_.contains(factor.base)) zeros_.emplace(factor.base, simple_zero(factor.base));
    const std::optional<SimpleZero>& split = zeros_.at(factor.base);
    // A saturating gain such as (1 - exp(-a x))/a keeps the terms that a positive scheme sorts.
    if (!split || (factor.exponent > 0 && !depends_on(other, variables_))) return std::nullopt;
    const Term zero = factorised(split->zero);
    for (const Factor& part : zero.factors) {
      if (part.exponent < 1) continue;
      if (const std::optional<Expr> ratio = proportion(part.base, other)) {
        return split->zero / part.base * *ratio * split->rest;
      }
    }
    return std::nullopt;
  }

  const State& variables_;
  ExprMap<std::optional<SimpleZero>> zeros_;
};

}  // namespace

State without_removable_singularities(const State& functions, const State& variables) {
  Canceller canceller(variables);
  ExprSet waves;  // The nodes that hold a function with such a zero.
  return rewrite(functions, [&](const Expr& node, State args) {
    const Op op = node.op();
    if (op == Op::exp || op == Op::expm1 || op == Op::sinh || op == Op::sin ||
        std::ranges::any_of(node.args(), [&](const Expr& arg) { return waves.contains(arg); })) {
      waves.insert(node);
    }
    const Expr result = rebuilt(node, std::move(args));
    if (!waves.contains(node) || (op != Op::multiply && op != Op::divide)) return result;
    return canceller.cancelled(result).value_or(result);
  });
}

}  // namespace bifsweep
