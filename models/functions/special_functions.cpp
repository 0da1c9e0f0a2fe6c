#include "models/functions/special_functions.hpp"

#include <algorithm>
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

/// From here on Hankel's form is used. The recurrence downwards would stay accurate for longer, but
/// the bounds on its rounding errors, by which equilibria are judged, would not.
constexpr int large_argument = 8;

/// Hankel's P and xQ (A&S 9.2.5) of the orders 0 and 1, as polynomials in (8/x)^2. They take the
/// true values at the 13 Chebyshev points of 0 to 1, and are within 1e-16 of them in between.
constexpr std::array<std::array<double, 13>, 4> hankel_polynomials = {
    {{1.0, -0.0010986328124985556, 2.738088361130017e-05, -2.183917728558513e-06,
      3.620184781129259e-07, -1.0229475399421496e-07, 4.339314718568921e-08,
      -2.4185615179408813e-08, 1.4845549354895297e-08, -8.31251965044764e-09, 3.589369421372812e-09,
      -1.0029066979633945e-09, 1.3219700423350835e-10},
     {-0.12499999999999996, 0.0011444091796747814, -5.544628875314295e-05, 6.590740788524885e-06,
      -1.452991845967423e-06, 5.11982513493863e-07, -2.5831887133138214e-07, 1.6342829702064716e-07,
      -1.0887535615406579e-07, 6.40079649036521e-08, -2.8444194231938183e-08, 8.088249905489177e-09,
      -1.078235006428609e-09},
     {1.0, 0.001831054687498473, -3.520399323335166e-05, 2.5809939131965017e-06,
      -4.102893385438351e-07, 1.1307073738668152e-07, -4.719167778074151e-08,
      2.6030250382020736e-08, -1.5879522872690333e-08, 8.860855361799285e-09,
      -3.818735305533677e-09, 1.0657770307911482e-09, -1.4038395089577798e-10},
     {0.37499999999999994, -0.0016021728515490782, 6.776768637519605e-05, -7.60470254876792e-06,
      1.6239446844997017e-06, -5.60803397495266e-07, 2.791758304659646e-07, -1.751070163064977e-07,
      1.1606383395683466e-07, -6.803931359190881e-08, 3.018647452184739e-08, -8.575314163465168e-09,
      1.1424577689847677e-09}}};

/// J of all the orders that are above 1e-17 for some x up to `reach`, by the recurrence downwards,
/// normalised by A&S 9.1.46. It runs on J_k k!/(x/2)^k, which is smooth at 0 and needs no division.
State miller_values(const Expr& x, int reach) {
  const int miller_start = 2 * reach + 20;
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
  const State j = miller_values(x, large_argument);
  const Expr logarithm = log(x / 2) + std::numbers::egamma;
  Expr zeroth = logarithm * j[0];
  Expr first = (logarithm - 1) * j[1] - j[0] / x;
  for (int k = 1; 2 * k + 1 < std::ssize(j); ++k) {
    const double sign = k % 2 == 0 ? 1 : -1;
    const auto even = 2 * static_cast<std::size_t>(k);
    zeroth = zeroth - 2 * sign / k * j[even];
    first = first - sign * (2 * k + 1) / (k * (k + 1)) * j[even + 1];
  }
  return {2 / pi * zeroth, 2 / pi * first};
}

/// J and Y of the order 0 or 1, for a large x.
std::pair<Expr, Expr> hankel_values(int order, const Expr& x) {
  const Expr inverse = 1 / x;
  const Expr w = large_argument * large_argument * inverse * inverse;
  const Expr p = polynomial(hankel_polynomials[order == 0 ? 0 : 2], w);
  const Expr q = polynomial(hankel_polynomials[order == 0 ? 1 : 3], w) * inverse;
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
  const int reach = std::max(order, large_argument);  // Below the order, upwards is unstable.
  return select(less(size, reach), miller_values(x, reach)[order], far);
}

Expr bessel_y(int order, const Expr& x) {
  if (order < 0) return (order % 2 == 0 ? 1 : -1) * bessel_y(-order, x);
  const Expr is_near = less(x, large_argument);
  const auto [zeroth, first] = neumann_values(x);
  return raised_to_order(order, select(is_near, zeroth, hankel_values(0, x).second),
                         select(is_near, first, hankel_values(1, x).second), x);
}

}  // namespace bifsweep
