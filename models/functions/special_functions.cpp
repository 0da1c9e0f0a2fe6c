#include "models/functions/special_functions.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace bifsweep {
namespace {

using std::numbers::pi;

Expr polynomial(std::span<const double> coefficients, const Expr& x) {
  Expr sum = 0;
  for (std::size_t k = coefficients.size(); k-- > 0;) sum = sum * x + coefficients[k];
  return sum;
}

/// Stirling's series (A&S 6.1.40) at x + 8, where eight terms reach the last place, stepped down.
Expr log_gamma_of_positive(const Expr& x) {
  constexpr int shift = 8;
  constexpr std::array series = {1. / 12,   -1. / 360,      1. / 1260, -1. / 1680,
                                 1. / 1188, -691. / 360360, 1. / 156,  -3617. / 122400};
  const Expr z = x + shift;
  const Expr inverse = 1 / z;
  Expr steps = 1;  // Each factor is over z, so that the product cannot overflow.
  for (int k = 0; k < shift; ++k) steps = steps * ((x + k) * inverse);
  return (x - 0.5) * log(z) - z + log(2 * pi) / 2 - log(steps) +
         inverse * polynomial(series, inverse * inverse);
}

/// From here on Hankel's expansions reach the last place with `hankel_terms`, and the recurrence
/// upwards is stable for every order allowed.
constexpr double large_argument = 25;
constexpr int hankel_terms = 20;
/// Below `large_argument`, J of this order is under 1e-17 of the lower ones.
constexpr int miller_start = 62;

/// J of the orders below `miller_start`, by the recurrence downwards, normalised by A&S 9.1.46.
/// It runs on J_k k!/(x/2)^k, which is smooth at 0 and needs no division.
State miller_values(const Expr& x) {
  const Expr half = x / 2;
  const Expr square = half * half;
  State values(miller_start + 1, 1);
  for (int k = miller_start - 1; k > 0; --k) {
    values[k - 1] = values[k] - square * (1. / (k * (k + 1))) * values[k + 1];
  }
  Expr factor = 1;
  Expr total = values[0];
  for (int k = 1; k <= miller_start; ++k) {
    factor = factor * (half * (1. / k));
    values[k] = values[k] * factor;
    if (k % 2 == 0) total = total + 2 * values[k];
  }
  return (1 / total) * values;
}

/// Y of the orders 0 and 1, by Neumann's series (A&S 9.1.88).
std::pair<Expr, Expr> neumann_values(const Expr& x) {
  const State j = miller_values(x);
  const Expr logarithm = log(x / 2) + std::numbers::egamma;
  Expr zeroth = logarithm * j[0];
  Expr first = (logarithm - 1) * j[1] - j[0] / x;
  for (int k = 1; 2 * k < miller_start; ++k) {
    const double sign = k % 2 == 0 ? 1 : -1;
    const auto even = 2 * static_cast<std::size_t>(k);
    zeroth = zeroth - 2 * sign / k * j[even];
    first = first - sign * (2 * k + 1) / (k * (k + 1)) * j[even + 1];
  }
  return {2 / pi * zeroth, 2 / pi * first};
}

/// J and Y of the order 0 or 1, for a large x (A&S 9.2.5 to 9.2.10).
std::pair<Expr, Expr> hankel_values(int order, const Expr& x) {
  std::array<std::vector<double>, 2> series;
  double term = 1;
  for (int k = 0; k < hankel_terms; ++k) {
    series[k % 2].push_back(k % 4 < 2 ? term : -term);
    term *= (4. * order * order - (2 * k + 1) * (2 * k + 1)) / (8 * (k + 1));
  }
  const Expr inverse = 1 / x;
  const Expr p = polynomial(series[0], inverse * inverse);
  const Expr q = polynomial(series[1], inverse * inverse) * inverse;
  // The phase x - pi/4 is not formed, since that would round away the digits of a large x.
  const Expr sine = Expr::make(Op::sin, {x});
  const Expr cosine = Expr::make(Op::cos, {x});
  const Expr c = order == 0 ? cosine + sine : sine - cosine;
  const Expr s = order == 0 ? sine - cosine : -(sine + cosine);
  const Expr size = sqrt(inverse / pi);
  return {size * (p * c - q * s), size * (p * s + q * c)};
}

/// From the orders 0 and 1 (A&S 9.1.27).
Expr raised_to_order(int order, Expr lower, Expr upper, const Expr& x) {
  if (order == 0) return lower;
  for (int k = 1; k < order; ++k) lower = std::exchange(upper, 2 * k / x * upper - lower);
  return upper;
}

}  // namespace

Expr log_gamma(const Expr& x) {
  const Expr is_negative = less(x, 0);
  const Expr value = log_gamma_of_positive(select(is_negative, 1 - x, x));
  // The reflection formula, with the sine's argument reduced while that is still exact.
  const Expr below = min(x, 0);
  const Expr sine = Expr::make(Op::sin, {pi * (below - Expr::make(Op::floor, {below + 0.5}))});
  return select(is_negative, log(pi / abs(sine)) - value, value);
}

Expr bessel_j(int order, const Expr& x) {
  if (order < 0) return (order % 2 == 0 ? 1 : -1) * bessel_j(-order, x);
  const Expr size = abs(x);
  Expr far =
      raised_to_order(order, hankel_values(0, size).first, hankel_values(1, size).first, size);
  if (order % 2 == 1) far = select(less(x, 0), -far, far);
  return select(less(size, large_argument), miller_values(x)[order], far);
}

Expr bessel_y(int order, const Expr& x) {
  if (order < 0) return (order % 2 == 0 ? 1 : -1) * bessel_y(-order, x);
  const Expr is_near = less(x, large_argument);
  const auto [zeroth, first] = neumann_values(x);
  return raised_to_order(order, select(is_near, zeroth, hankel_values(0, x).second),
                         select(is_near, first, hankel_values(1, x).second), x);
}

}  // namespace bifsweep
