#pragma once

#include "engine/roots/root_set.hpp"
#include "engine/stability/stability.hpp"

namespace bifsweep {

/// The place of `dt` among a system's parameters.
inline std::size_t dt_slot_of(std::span<const double> parameters) { return parameters.size() - 2; }

/// One set of a model's parameters, with the ODE's equilibria there. It owns nothing.
struct AuditCell {
  std::span<const double> parameters;  ///< With the scheme's q; `dt` is ignored.
  const RootSet& equilibria;
  std::span<const Spectrum> spectra;  ///< The ODE's, for each equilibrium.
  double max_dt;

  std::vector<double> parameters_at(double dt) const {
    std::vector<double> values(parameters.begin(), parameters.end());
    values[dt_slot_of(parameters)] = dt;
    return values;
  }
};

/// The largest modulus among the finite rates; 0 if there is none.
inline double fastest_rate(const Spectrum& spectrum) {
  double fastest = 0;
  for (const Mode& mode : spectrum.modes) {
    const double rate = std::sqrt(std::norm(mode.rate));
    if (std::isfinite(rate) && rate > fastest) fastest = rate;
  }
  return fastest;
}

}  // namespace bifsweep
