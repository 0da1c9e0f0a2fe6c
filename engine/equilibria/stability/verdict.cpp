#include "engine/equilibria/stability/verdict.hpp"

#include <cmath>

#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

/// The error estimates are of first order; this covers the rest.
constexpr double error_margin = 2;

}  // namespace

Mode flow_mode(const Eigenvalue& eigenvalue, double step) {
  const Complex z = step * eigenvalue.value;
  Mode mode{eigenvalue.value, std::exp(z.real()), std::expm1(z.real()), eigenvalue.value.real(),
            error_margin * eigenvalue.error};
  if (z.imag() != 0) {
    const double half_sine = std::sin(z.imag() / 2);
    mode.multiplier *= Complex(std::cos(z.imag()), std::sin(z.imag()));
    mode.shift = {mode.shift.real() * std::cos(z.imag()) - 2 * half_sine * half_sine,
                  mode.multiplier.imag()};
  }
  return mode;
}

Mode map_mode(const Eigenvalue& eigenvalue, double step) {
  const Complex rate = eigenvalue.value;
  const Complex shift = step * rate;
  const Complex multiplier = 1.0 + shift;
  const double modulus = rate.imag() == 0 ? std::abs(multiplier.real()) : std::abs(multiplier);
  // |multiplier|^2 - 1 is step * (2 Re rate + step |rate|^2), in which no 1 swamps the rest.
  const double growth = modulus > 2 ? (modulus - 1) / step
                                    : (2 * rate.real() + step * std::norm(rate)) / (modulus + 1);
  const double rounding = machine_epsilon * (std::abs(rate.real()) + std::abs(rate.imag()));
  double error = error_margin * (eigenvalue.error + rounding);
  // A map so steep that rounding blurs its multiplier by more than 1 is not shown to be neutral.
  if (step * error > 1 && error >= std::abs(growth)) error = modulus > 100 ? growth / 2 : infinity;
  return {rate, multiplier, shift, growth, error};
}

Stability stability_of(std::span<const Mode> modes) {
  Stability stability = Stability::stable;
  for (const Mode& mode : modes) {
    if (mode.growth > mode.error) return Stability::unstable;
    if (std::isnan(mode.growth) || !std::isfinite(mode.error)) {
      stability = Stability::undefined;
    } else if (mode.is_neutral() && stability == Stability::stable) {
      stability = Stability::non_hyperbolic;
    }
  }
  return stability;
}

}  // namespace bifsweep
