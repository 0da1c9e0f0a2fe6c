#include "engine/numerics/interval.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "engine/numbers.hpp"
#include "engine/numerics/compensated_sum.hpp"

namespace bifsweep {
namespace {

using std::numbers::pi;

constexpr Interval nothing = {infinity, -infinity, false};
constexpr Interval anything = {-infinity, infinity, false};
/// Smaller results are rounded outward to this, since subnormal numbers are slow.
constexpr double tiny = 1e-150;
/// Three times the relative error of the mathematical library, or more.
constexpr double library_error = 1e-15;
/// Covers the rounding of pi, and of an angle's share of a turn.
constexpr double turn_error = 1e-14;

inline double above(double x) {
  if (std::abs(x) < tiny) return 2 * tiny;
  if (x == infinity) return x;
  return std::bit_cast<double>(std::bit_cast<std::int64_t>(x) + (x > 0 ? 1 : -1));
}

double below(double x) { return -above(-x); }

/// a + b rounded up. An exact sum stays as it is, which keeps whole exponents whole.
inline double sum_above(double a, double b) {
  const double sum = a + b;
  return rounding_of_sum(a, b, sum) <= 0 ? sum : above(sum);
}

/// A result that underflowed keeps its sign.
inline double signed_above(double x) {
  return std::abs(x) < tiny && std::signbit(x) ? 0 : above(x);
}
inline double product_above(double a, double b) {
  return a == 0 || b == 0 ? 0 : signed_above(a * b);
}

Interval hull(Interval a, Interval b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high), a.is_regular && b.is_regular};
}

Interval negated(Interval a) { return {-a.high, -a.low, a.is_regular}; }

Interval absolute(Interval a) { return {std::max({a.low, -a.high, 0.0}), a.magnitude()}; }

/// Around a value from the mathematical library, which is within 1.5 units of the last place.
Interval around(double value) {
  if (std::isnan(value)) return anything;
  if (std::isinf(value)) return value > 0 ? Interval{1e300, infinity} : Interval{-infinity, -1e300};
  const double slack = library_error * std::abs(value) + tiny;
  return {value - slack, value + slack};
}

Interval monotone(Op op, Interval a, Interval domain = anything, Interval range = anything) {
  const Interval inside = intersection(a, domain);
  if (inside.is_empty()) return nothing;
  Interval result =
      intersection(hull(around(apply(op, inside.low)), around(apply(op, inside.high))), range);
  result.is_regular = inside.low == a.low && inside.high == a.high;
  return result;
}

/// Whether `a` may hold `phase` plus a multiple of `period`.
bool may_hold(Interval a, double phase, double period) {
  if (!(a.magnitude() < 1e9)) return true;
  const double slack = turn_error * (1 + a.magnitude());
  return std::floor((a.high - phase) / period + slack) >= (a.low - phase) / period - slack;
}

Interval wave(Op op, Interval a) {
  const double crest = op == Op::sin ? pi / 2 : 0;
  Interval result = a.is_bounded() ? monotone(op, a, anything, {-1, 1}) : Interval{-1, 1};
  if (may_hold(a, crest, 2 * pi)) result.high = 1;
  if (may_hold(a, crest + pi, 2 * pi)) result.low = -1;
  return result;
}

Interval power_of_positive(Interval a, Interval b) {
  Interval result = {infinity, -infinity};
  for (const double base : {std::abs(a.low), a.high}) {
    for (const double exponent : {b.low, b.high}) {
      const bool is_zero = base == 0 && exponent > 0;
      result = hull(result, is_zero ? Interval() : around(apply(Op::power, base, exponent)));
    }
  }
  return {std::max(result.low, 0.0), result.high, a.low > 0 || b.low > 0};
}

Interval power(Interval a, Interval b) {
  if (b.low == 0 && b.high == 0) return {1, 1};
  if (a.low >= 0) return power_of_positive(a, b);
  const Interval upper = a.high < 0 ? nothing : power_of_positive({0, a.high}, b);
  if (std::floor(b.high) < b.low) return {upper.low, upper.high, false};
  if (b.low != b.high) return anything;
  Interval lower = power_of_positive({std::max(-a.high, 0.0), -a.low}, b);
  if (std::fmod(b.low, 2) != 0) lower = negated(lower);
  return a.high < 0 ? lower : hull(lower, upper);
}

Interval remainder(Interval a, Interval b) {
  if (b.contains(0)) return anything;
  const Interval ratio = a / b;
  const double whole = std::trunc(ratio.low);
  if (whole == std::trunc(ratio.high) && ratio.is_bounded())
    return a - Interval::exactly(whole) * b;
  return {a.low < 0 ? -b.magnitude() : 0, a.high > 0 ? b.magnitude() : 0, false};
}

Interval angle(Interval y, Interval x) {
  if (y.contains(0) && x.low <= 0) return {below(-pi), above(pi), false};
  Interval result = {infinity, -infinity};
  for (const double each_y : {y.low, y.high}) {
    for (const double each_x : {x.low, x.high}) {
      result = hull(result, around(apply(Op::atan2, each_y, each_x)));
    }
  }
  return result;
}

/// A comparison is false where an operand is undefined.
Interval comparison(Op op, Interval a, Interval b) {
  const bool are_defined = a.is_regular && b.is_regular;
  const bool possibly = op == Op::less         ? a.low < b.high
                        : op == Op::less_equal ? a.low <= b.high
                                               : !intersection(a, b).is_empty();
  const bool surely = op == Op::less         ? a.high < b.low
                      : op == Op::less_equal ? a.high <= b.low
                                             : a.high <= b.low && b.high <= a.low;
  if (!possibly) return {0, 0};
  return surely && are_defined ? Interval{1, 1} : Interval{0, 1, false};
}

Interval selection(Interval condition, Interval then, Interval otherwise) {
  if (!condition.contains(0)) return then;
  if (condition.is_regular && condition.magnitude() == 0) return otherwise;
  const Interval both = hull(then, otherwise);
  return {both.low, both.high, false};
}

Interval stepped(double low, double high) { return {low, high, low == high}; }

Interval of_defined(Op op, Interval a, Interval b, Interval c) {
  constexpr Interval positive = {0, infinity};
  switch (op) {
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::negate: return negated(a);
    case Op::fma: return a * b + c;
    case Op::abs: return absolute(a);
    case Op::floor: return stepped(std::floor(a.low), std::floor(a.high));
    case Op::ceil: return stepped(std::ceil(a.low), std::ceil(a.high));
    case Op::min: return {std::min(a.low, b.low), std::min(a.high, b.high)};
    case Op::max: return {std::max(a.low, b.low), std::max(a.high, b.high)};
    case Op::power: return power(a, b);
    case Op::fmod: return remainder(a, b);
    case Op::atan2: return angle(a, b);
    case Op::sqrt: return monotone(op, a, positive, positive);
    case Op::log:
    case Op::log10:
    case Op::log1p: {
      const double pole = op == Op::log1p ? -1 : 0;
      if (a.high <= pole) return nothing;
      const Interval result = monotone(op, a, {pole, infinity});
      return {result.low, result.high, a.low > pole};
    }
    case Op::exp:
    case Op::erfc: return monotone(op, a, anything, positive);
    case Op::sin:
    case Op::cos: return wave(op, a);
    case Op::tan: return may_hold(a, pi / 2, pi) ? anything : monotone(op, a);
    case Op::asin:
    case Op::acos: return monotone(op, a, {-1, 1});
    case Op::cosh: return monotone(op, absolute(a));
    default: return monotone(op, a);
  }
}

/// A constant that is not whole may be the rounded result of folding others.
Interval of_constant(double value) {
  if (std::isnan(value)) return nothing;
  if (std::isinf(value)) return around(value);
  return value == std::floor(value) ? Interval::exactly(value)
                                    : Interval{below(value), above(value)};
}

}  // namespace

bool Interval::is_bounded() const { return std::isfinite(low) && std::isfinite(high); }

Interval operator+(Interval a, Interval b) {
  return {-sum_above(-a.low, -b.low), sum_above(a.high, b.high)};
}

Interval operator-(Interval a, Interval b) { return a + negated(b); }

Interval operator*(Interval a, Interval b) {
  if (a.high <= 0 && a.low < 0) {
    a = negated(a);
    b = negated(b);
  }
  if (a.low >= 0) {
    return {-product_above(b.low < 0 ? a.high : a.low, -b.low),
            product_above(b.high < 0 ? a.low : a.high, b.high)};
  }
  return {-std::max(product_above(-a.low, b.high), product_above(a.high, -b.low)),
          std::max(product_above(a.low, b.low), product_above(a.high, b.high))};
}

Interval operator/(Interval a, Interval b) {
  if (b.low == 0 && b.high == 0) return nothing;
  if (b.low < 0 && b.high > 0) return anything;
  if (b.low < 0) return negated(a / negated(b));
  if (b.low * tiny > 1 && b.is_bounded()) {  // Its inverse would be rounded outward to 0.
    const Interval scale = Interval::exactly(0x1p-400);
    return (a * scale) / (b * scale);
  }
  const Interval inverse = {std::max(below(1 / b.high), 0.0), above(1 / std::abs(b.low))};
  const Interval result = a * inverse;
  return {result.low, result.high, b.low > 0};
}

Interval intersection(Interval a, Interval b) {
  return {std::max(a.low, b.low), std::min(a.high, b.high)};
}

Interval enclose(Op op, Interval a, Interval b, Interval c) {
  if (op == Op::select) return selection(a, b, c);
  if (op == Op::less || op == Op::less_equal || op == Op::equal) return comparison(op, a, b);
  if (a.is_empty() || b.is_empty() || c.is_empty()) return nothing;
  Interval result = of_defined(op, a, b, c);
  if (std::isnan(result.low) || std::isnan(result.high)) return anything;
  result.is_regular = result.is_regular && a.is_regular && b.is_regular && c.is_regular;
  return result;
}

void enclose(const Tape& tape, std::span<const Interval> inputs, std::vector<Interval>& outputs) {
  thread_local std::vector<Interval> per_thread;
  const auto& instructions = tape.instructions();
  if (per_thread.size() < instructions.size()) per_thread.resize(instructions.size());
  Interval* const slots = per_thread.data();
  std::ranges::copy(inputs, slots);
  for (std::size_t i = tape.input_count(); i < instructions.size(); ++i) {
    const auto& [op, operands, constant] = instructions[i];
    const Interval& a = slots[operands[0]];
    const Interval& b = slots[operands[1]];
    const bool are_regular = a.is_regular && b.is_regular;
    if (op == Op::constant) {
      slots[i] = of_constant(constant);
    } else if (are_regular && op == Op::add) {  // The commonest cases are spared the checks.
      slots[i] = a + b;
    } else if (are_regular && op == Op::multiply) {
      slots[i] = operands[0] == operands[1] ? absolute(a) * absolute(a) : a * b;
    } else {
      const int count = arity(op);
      slots[i] =
          enclose(op, a, count > 1 ? b : Interval(), count > 2 ? slots[operands[2]] : Interval());
    }
  }
  outputs.clear();
  for (const std::uint32_t slot : tape.output_slots()) outputs.push_back(slots[slot]);
}

}  // namespace bifsweep
