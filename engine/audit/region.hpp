#pragma once

#include "engine/limit_sets/classifier.hpp"

namespace bifsweep {

/// The variables for which a scheme must not go below 0: those that the equations are `proved` to
/// keep at or above it, or all of them if the ODE's solution never goes negative.
std::vector<bool> judged_signs(std::vector<bool> proved, const LimitSet& ode);

/// The states that an audit is about. A range that the user gave stays. One that `is_guessed` gives
/// way to what orbits can reach: the ODE's solution and the stable equilibria with some room around
/// them, and down to 0 for a variable that `is_kept` at or above it.
Box audited_region(Box box, const std::vector<bool>& is_guessed, const std::vector<bool>& is_kept,
                   const LimitSet& ode, KnownPoints equilibria);

/// The equilibria that lie in a region.
struct EquilibriaWithin {
  EquilibriaWithin(const Box& region, KnownPoints all);

  RootSet roots;
  std::vector<Spectrum> spectra;
};

/// Whether a point lies in a region, but for rounding.
bool lies_within(const Box& region, std::span<const double> point);

}  // namespace bifsweep
