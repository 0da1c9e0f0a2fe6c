#include "engine/orbit/fewer_divisions.hpp"

#include <algorithm>
#include <cmath>

#include "engine/expr/traversal.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

constexpr Range anything = {-infinity, infinity};

Range hull(std::initializer_list<double> values) {
  if (std::ranges::any_of(values, [](double v) { return std::isnan(v); })) return anything;
  return {std::min(values), std::max(values)};
}

Range product(Range a, Range b) {
  if (a.low >= 0 && b.low >= 0)
    return {a.low * b.low, a.high == 0 || b.high == 0 ? 0 : a.high * b.high};
  return hull({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
}

/// Rough bounds on expressions. Rounding is ignored: every use leaves a margin of many powers of 2.
class Bounds {
 public:
  void set(const Expr& symbol, Range range) { known_[symbol] = range; }

  Range operator()(const Expr& root) {
    if (!known_.contains(root)) {
      for (const Expr& node : nodes_in_order({root})) {
        if (!known_.contains(node)) known_.emplace(node, from_operands(node));
      }
    }
    return known_.at(root);
  }

 private:
  Range from_operands(const Expr& node) const {
    if (node.args().empty()) return node.is_constant() ? hull({node.value()}) : anything;
    const Range a = known_.at(node.args().front());
    const Range b = known_.at(node.args().back());
    switch (node.op()) {
      case Op::add: return hull({a.low + b.low, a.high + b.high});
      case Op::subtract: return hull({a.low - b.high, a.high - b.low});
      case Op::negate: return {-a.high, -a.low};
      case Op::multiply: return product(a, b);
      case Op::divide: return b.contains(0) ? anything : product(a, {1 / b.high, 1 / b.low});
      case Op::exp:
      case Op::exprel:
      case Op::sqrt: return hull({apply(node.op(), a.low), apply(node.op(), a.high)});
      case Op::power:
        if (a.low < 0 || b.width() != 0) return anything;
        return hull({std::pow(a.low, b.low), std::pow(a.high, b.low)});
      default: return anything;
    }
  }

  ExprMap<Range> known_;
};

struct Fraction {
  Expr numerator;
  Expr denominator = 1;
  int divisions = 0;  ///< How many the original expression has.
};

/// Beyond this the products cost more than the divisions that they save.
constexpr int most_divisions = 5;

Fraction combined(Op op, const Fraction& a, const Fraction& b) {
  const int divisions = a.divisions + b.divisions;
  if (op == Op::multiply)
    return {a.numerator * b.numerator, a.denominator * b.denominator, divisions};
  if (a.denominator == b.denominator) {
    return op == Op::add ? Fraction{a.numerator + b.numerator, a.denominator, divisions}
                         : Fraction{a.numerator, b.numerator, divisions + 1};
  }
  const Expr left = a.numerator * b.denominator;
  const Expr right = b.numerator * a.denominator;
  return op == Op::add ? Fraction{left + right, a.denominator * b.denominator, divisions}
                       : Fraction{left, right, divisions + 1};
}

/// With these limits, whatever underflows on the way is below 2^-120 of the result.
bool is_safe(const Expr& side, Bounds& bounds) {
  const auto is_moderate = [&](const Expr& node) {
    return bounds(node).low >= -0x1p500 && bounds(node).high <= 0x1p500;
  };
  return bounds(side).low >= 0x1p-400 && std::ranges::all_of(nodes_in_order({side}), is_moderate);
}

}  // namespace

State with_fewer_divisions(const State& next, const State& variables, double bound,
                           const State& parameters, const Box& ranges) {
  Bounds bounds;
  for (const Expr& variable : variables) bounds.set(variable, {0, bound});
  for (std::size_t i = 0; i < parameters.size(); ++i) bounds.set(parameters[i], ranges[i]);
  const auto is_never_negative = [&](const Expr& e) { return bounds(e).low >= 0; };
  if (!std::ranges::all_of(next, is_never_negative)) return next;

  const ExprSet moving = dependents(next, variables);
  ExprMap<Fraction> fractions;
  return rewrite(next, [&](const Expr& node, State args) {
    Expr same = rebuilt(node, std::move(args));
    Fraction& fraction = fractions[node] = {same};
    const bool divides = node.op() == Op::divide && moving.contains(node.arg(1));
    const bool combines = divides || node.op() == Op::add || node.op() == Op::multiply;
    if (!combines || !std::ranges::all_of(node.args(), is_never_negative)) return same;

    const Fraction whole =
        combined(node.op(), fractions.at(node.arg(0)), fractions.at(node.arg(1)));
    if (whole.divisions > most_divisions) return same;
    if (whole.divisions > 1 && is_safe(whole.numerator, bounds) &&
        is_safe(whole.denominator, bounds)) {
      fraction = {whole.numerator, whole.denominator, 1};
      return whole.numerator / whole.denominator;
    }
    fraction = whole;
    return same;
  });
}

}  // namespace bifsweep
