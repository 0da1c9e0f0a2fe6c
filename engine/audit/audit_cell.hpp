#pragma once

#include "engine/equilibria/search/root_set.hpp"
#include "engine/equilibria/stability/stability.hpp"
#include "engine/limit_sets/limit_set.hpp"

namespace bifsweep {

/// The place of `dt` among a system's parameters.
inline std::size_t dt_slot_of(std::span<const double> parameters) { return parameters.size() - 2; }

/// Functions that vanish at the map's fixed points with the totals of the start.
Linearizer pinned_residual(const System& map);

/// One set of a model's parameters, with the ODE's equilibria there. It owns nothing.
struct AuditCell {
  std::span<const double> parameters;  ///< With the scheme's q; `dt` is ignored.
  const RootSet& equilibria;
  std::span<const Spectrum> spectra;  ///< The ODE's, for each equilibrium.
  double max_dt;
  std::span<const double> start;
  /// Whether the last equilibrium is where the ODE's solution ends on a continuum, and stands for
  /// it.
  bool ends_on_continuum = false;

  std::vector<double> parameters_at(double dt) const;
  /// Those of a `pinned_residual`.
  std::vector<double> pinned_at(double dt) const { return with_start(parameters_at(dt), start); }
  bool stands_for_continuum(std::size_t index) const {
    return ends_on_continuum && index + 1 == spectra.size();
  }
  /// Whether an equilibrium is no fixed point at this step of the scheme with that `residual`.
  bool is_lost(std::size_t index, const Linearizer& residual, double dt) const;
};

}  // namespace bifsweep
