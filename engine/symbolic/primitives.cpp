#include "engine/symbolic/primitives.hpp"

#include <algorithm>
#include <cmath>

#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

constexpr double largest_multiplied_power = 64;
/// A cap is a whole number plus this, which tells it from any `min` that a model has.
constexpr double cap_mark = 0x1p-31;

Expr whole_power(const Expr& base, int exponent) {
  if (exponent <= 1) return exponent == 1 ? base : 1;
  const Expr half = whole_power(base, exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * base;
}

Expr expanded_power(const Expr& base, const Expr& exponent) {
  const double size = exponent.is_constant() ? std::abs(exponent.value()) : INFINITY;
  if (!(size <= largest_multiplied_power) || 2 * size != std::floor(2 * size)) {
    return pow(base, exponent);
  }
  Expr product = whole_power(base, static_cast<int>(size));
  if (size != std::floor(size)) product = product * sqrt(base);
  return exponent.value() < 0 ? 1 / product : product;
}

}  // namespace

Expr expanded_exprel(const Expr& z) {
  constexpr int series_terms = 12;  // Enough for full precision below the switch-over.
  constexpr double series_reach = 0.1;
  Expr series = 1;
  for (int k = series_terms; k >= 2; --k) series = 1 + z * (1.0 / k) * series;
  return select(less(z * z, series_reach * series_reach), series, Expr::make(Op::expm1, {z}) / z);
}

Expr capped_exponent(const Expr& z, double degree, bool is_two_sided) {
  const double cap = std::floor(largest_exponent / std::max(degree, 1.0)) + cap_mark;
  return is_two_sided ? max(min(z, cap), -cap) : min(z, cap);
}

bool is_exponent_cap(Op op, double bound) {
  return (op == Op::min || op == Op::max) && std::abs(bound) > 1 &&
         std::abs(std::fmod(bound, 1)) == cap_mark;
}

bool is_exponent_cap(const Expr& node) {
  return node.args().size() == 2 && is_exponent_cap(node.op(), node.arg(1).value());
}

State in_primitives(const State& roots) {
  return rewrite(roots, [](const Expr& node, State args) {
    if (node.op() == Op::exprel) return expanded_exprel(args[0]);
    if (node.op() == Op::power) return expanded_power(args[0], args[1]);
    return rebuilt(node, std::move(args));
  });
}

}  // namespace bifsweep
