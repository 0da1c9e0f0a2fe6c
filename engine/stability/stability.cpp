#include "engine/stability/stability.hpp"

#include <algorithm>

#include "engine/numbers.hpp"
#include "engine/roots/pivoted_lu.hpp"
#include "engine/stability/jury.hpp"

namespace bifsweep {
namespace {

/// The error estimates are of first order; this covers the rest.
constexpr double error_margin = 2;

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

Stability classify(const std::vector<Mode>& modes) {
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

/// From the Jacobian [A B; C D] of the increment and the implicit equations, in n variables and
/// the unknowns, to that of the increment along their solution: A - B D^-1 C.
void eliminate_unknowns(Linearization& whole, std::size_t n) {
  const std::size_t size = whole.value.size();
  const std::size_t m = size - n;
  const auto entry = [&](std::size_t i, std::size_t j) { return whole.jacobian[i * size + j]; };
  const auto error = [&](std::size_t i, std::size_t j) {
    return whole.jacobian_error[i * size + j];
  };
  PivotedLu lu;
  lu.factor(m, m, [&](std::size_t i, std::size_t j) { return entry(n + i, n + j); });
  const std::vector<double> inverse = lu.inverse();

  std::vector<double> jacobian(n * n), jacobian_error(n * n);
  std::vector<double> response(m), doubt(m), response_error(m);
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t k = 0; k < m; ++k) {
      response[k] = 0;
      for (std::size_t l = 0; l < m; ++l) response[k] -= inverse[k * m + l] * entry(n + l, j);
    }
    for (std::size_t k = 0; k < m; ++k) {
      doubt[k] = error(n + k, j);
      for (std::size_t l = 0; l < m; ++l) doubt[k] += error(n + k, n + l) * std::abs(response[l]);
    }
    for (std::size_t k = 0; k < m; ++k) {
      response_error[k] = 0;
      for (std::size_t l = 0; l < m; ++l) {
        response_error[k] += std::abs(inverse[k * m + l]) * doubt[l];
      }
    }
    for (std::size_t i = 0; i < n; ++i) {
      double& sum = jacobian[i * n + j] = entry(i, j);
      double& sum_error = jacobian_error[i * n + j] = error(i, j);
      for (std::size_t k = 0; k < m; ++k) {
        sum += entry(i, n + k) * response[k];
        sum_error +=
            std::abs(entry(i, n + k)) * response_error[k] + error(i, n + k) * std::abs(response[k]);
      }
    }
  }
  whole.jacobian = std::move(jacobian);
  whole.jacobian_error = std::move(jacobian_error);
}

}  // namespace

bool Spectrum::is_hyperbolic() const {
  return stability != Stability::undefined && std::ranges::none_of(modes, &Mode::is_neutral);
}

void Spectrum::jury(std::span<double> conditions) const {
  thread_local std::vector<Complex> shifts;
  shifts.resize(modes.size());
  std::ranges::transform(modes, shifts.begin(), &Mode::shift);
  jury_conditions(shifts, conditions);
}

StabilityAnalyser::StabilityAnalyser(const System& system)
    : is_flow_(system.is_flow()),
      step_(system.parameters, {system.step}),
      equations_(joined(system.increment, system.implicit.residual),
                 joined(system.variables, system.implicit.unknowns), system.parameters) {
  if (system.is_implicit()) {
    unknowns_at_rest_.emplace(system.implicit.at_rest, system.variables, system.parameters);
  }
}

void StabilityAnalyser::linearize(std::span<const double> parameters, std::span<const double> point,
                                  std::span<const double> radius, Linearization& result) const {
  if (!unknowns_at_rest_) return equations_.evaluate(point, parameters, result, radius);
  unknowns_at_rest_->evaluate(point, parameters, result, radius);
  std::vector<double> all(point.begin(), point.end());
  all.insert(all.end(), result.value.begin(), result.value.end());
  std::vector<double> radii(radius.begin(), radius.end());
  radii.resize(point.size());
  radii.insert(radii.end(), result.value_error.begin(), result.value_error.end());
  equations_.evaluate(all, parameters, result, radii);
  eliminate_unknowns(result, point.size());
}

void StabilityAnalyser::analyse(std::span<const double> parameters, std::span<const double> point,
                                std::span<const double> radius, Spectrum& spectrum) const {
  thread_local Linearization local;
  thread_local std::vector<Eigenvalue> rates;
  linearize(parameters, point, radius, local);
  eigenvalues(local.jacobian, local.jacobian_error, rates);
  double step = 0;
  step_.evaluate(parameters, {&step, 1});

  const auto mode_of = [&](const Eigenvalue& rate) {
    return is_flow_ ? flow_mode(rate, step) : map_mode(rate, step);
  };
  const auto may_be_neutral = [&](const Eigenvalue& rate) {
    return rate.worst_error > 0 && std::abs(mode_of(rate).growth) <= rate.worst_error;
  };
  if (std::ranges::any_of(rates, may_be_neutral)) {
    measure_errors(local.jacobian, local.jacobian_error, rates);
  }
  spectrum.modes.resize(rates.size());
  std::ranges::transform(rates, spectrum.modes.begin(), mode_of);
  spectrum.stability = classify(spectrum.modes);
  if (std::ranges::any_of(spectrum.modes, [](const Mode& m) { return std::isnan(m.growth); }))
    return;
  std::ranges::sort(spectrum.modes, std::greater(), [](const Mode& mode) {
    return std::tuple(mode.growth, mode.rate.real(), mode.rate.imag());
  });
}

Spectrum StabilityAnalyser::at(std::span<const double> parameters, std::span<const double> point,
                               std::span<const double> radius) const {
  Spectrum spectrum;
  analyse(parameters, point, radius, spectrum);
  return spectrum;
}

}  // namespace bifsweep
