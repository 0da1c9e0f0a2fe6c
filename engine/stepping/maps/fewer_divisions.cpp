#include "engine/stepping/maps/fewer_divisions.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numbers.hpp"
#include "engine/numerics/interval.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// Encloses expressions, given ranges for their symbols.
class Bounds {
 public:
  void set(const Expr& symbol, Range range) { known_[symbol] = {range.low, range.high}; }

  Interval operator()(const Expr& root) {
    if (!known_.contains(root)) {
      for (const Expr& node : nodes_in_order({root})) {
        if (!known_.contains(node)) known_.emplace(node, from_operands(node));
      }
    }
    return known_.at(root);
  }

 private:
  Interval from_operands(const Expr& node) const {
    constexpr Interval unknown = {-infinity, infinity};
    if (node.args().empty()) {
      const bool is_number = node.is_constant() && std::isfinite(node.value());
      return is_number ? Interval::exactly(node.value()) : unknown;
    }
    std::array<Interval, 3> args{};
    std::ranges::transform(node.args(), args.begin(), [&](const Expr& e) { return known_.at(e); });
    // exprel rises, and its rounding is far within the margins of `is_safe`.
    const Interval range = node.op() == Op::exprel ? Interval{apply(Op::exprel, args[0].low),
                                                              apply(Op::exprel, args[0].high)}
                                                   : enclose(node.op(), args[0], args[1], args[2]);
    return range.is_regular && !range.is_empty() ? range : unknown;
  }

  ExprMap<Interval> known_;
};

struct Fraction {
  Expr numerator;
  Expr denominator = 1;
  int divisions = 0;  ///< How many the original expression has.
};

/// Beyond this the products cost more than the divisions that they save.
constexpr int most_divisions = 5;

/// offset + slope * base, where the base alone changes from step to step.
struct Affine {
  Expr offset;
  Expr slope;
  Expr base;
};

/// Writes the sums that a common denominator leaves.
class Sums {
 public:
  Sums(const State& variables, Bounds& bounds) : variables_(variables), bounds_(bounds) {}

  /// a + b. A saturating term leaves c (h + x) + k x, where collecting x saves a product.
  Expr of(const Expr& a, const Expr& b) const {
    const Affine left = affine(a);
    const Affine right = affine(b);
    if (left.base != right.base) return a + b;
    return left.offset + right.offset + (left.slope + right.slope) * left.base;
  }

 private:
  bool is_coefficient(const Expr& e) const {
    return !depends_on(e, variables_) && bounds_(e).low >= 0;
  }

  Affine affine(const Expr& e) const {
    if (e.op() != Op::add && e.op() != Op::multiply) return {0, 1, e};
    for (const std::size_t side : {0, 1}) {
      const Expr& c = e.arg(side);
      const Expr& rest = e.arg(1 - side);
      if (bounds_(rest).low < 0 || !is_coefficient(c)) continue;
      const auto [offset, slope, base] = affine(rest);
      return e.op() == Op::add ? Affine{c + offset, slope, base}
                               : Affine{c * offset, c * slope, base};
    }
    return {0, 1, e};
  }

  const State& variables_;
  Bounds& bounds_;
};

Fraction combined(Op op, const Fraction& a, const Fraction& b, const Sums& sums) {
  const int divisions = a.divisions + b.divisions;
  if (op == Op::multiply)
    return {a.numerator * b.numerator, a.denominator * b.denominator, divisions};
  if (a.denominator == b.denominator) {
    return op == Op::add ? Fraction{a.numerator + b.numerator, a.denominator, divisions}
                         : Fraction{a.numerator, b.numerator, divisions + 1};
  }
  const Expr left = a.numerator * b.denominator;
  const Expr right = b.numerator * a.denominator;
  return op == Op::add ? Fraction{sums.of(left, right), a.denominator * b.denominator, divisions}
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
  const Sums sums(variables, bounds);
  ExprMap<Fraction> fractions;
  return rewrite(next, [&](const Expr& node, State args) {
    Expr same = rebuilt(node, std::move(args));
    Fraction& fraction = fractions[node] = {same};
    const bool divides = node.op() == Op::divide && moving.contains(node.arg(1));
    const bool combines = divides || node.op() == Op::add || node.op() == Op::multiply;
    if (!combines || !std::ranges::all_of(node.args(), is_never_negative)) return same;

    const Fraction whole =
        combined(node.op(), fractions.at(node.arg(0)), fractions.at(node.arg(1)), sums);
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
