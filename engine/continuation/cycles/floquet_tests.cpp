#include "engine/continuation/cycles/floquet_tests.hpp"

#include <algorithm>

#include "engine/continuation/collocation/product_eigenvalues.hpp"

namespace bifsweep::continuation {

Test floquet_test(Type type, const std::vector<Complex>& multipliers) {
  double logarithm = 0;
  double least = 1;
  Complex sign = 1;
  const auto include = [&](Complex factor) {
    const double size = std::min(std::abs(factor), bounded_exp(infinity));
    logarithm += std::log(size);
    least = std::min(least, size);
    sign *= std::polar(1.0, std::arg(factor));
  };
  for (std::size_t i = 0; i < multipliers.size(); ++i) {
    if (type != Type::torus) include(multipliers[i] + (type == Type::period_doubling ? 1.0 : -1.0));
    for (std::size_t j = 0; type == Type::torus && j < i; ++j) {
      include(multipliers[i] * multipliers[j] - 1.0);
    }
  }
  if (least == 0) return {0, multiplier_noise};
  const double size = bounded_exp(logarithm);
  return {std::copysign(std::asinh(size), sign.real()),
          std::asinh(size / least * multiplier_noise)};
}

std::pair<Complex, double> critical_multiplier(Type type, const std::vector<Complex>& multipliers) {
  std::pair<Complex, double> best{not_a_number, infinity};
  for (const Complex multiplier : multipliers) {
    const double gap = type == Type::torus
                           ? (multiplier.imag() > 0 ? std::abs(std::abs(multiplier) - 1) : infinity)
                           : std::abs(multiplier + (type == Type::period_doubling ? 1.0 : -1.0));
    if (gap < best.second) best = {multiplier, gap};
  }
  return best;
}

Stability stability_of(const std::vector<Complex>& multipliers) {
  const double largest = multipliers.empty() ? 0 : std::abs(multipliers.front());
  if (std::isnan(largest)) return Stability::undefined;
  if (std::abs(largest - 1) < multiplier_noise) return Stability::non_hyperbolic;
  return largest < 1 ? Stability::stable : Stability::unstable;
}

}  // namespace bifsweep::continuation
