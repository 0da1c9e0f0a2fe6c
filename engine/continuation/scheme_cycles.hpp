#pragma once

#include "engine/continuation/diagram.hpp"
#include "engine/stepping/orbit/orbit.hpp"

namespace bifsweep::continuation {

/// What a scheme's orbit settles on when it starts on one of the ODE's stable cycles.
struct SchemeCycle {
  enum class Fate { oscillates, rests, fails };

  std::size_t branch = 0;  ///< Places in the ODE's `cycles` and their nodes.
  std::size_t node = 0;
  Fate fate = Fate::fails;
  double time = not_a_number;  ///< The mean period.
  std::vector<double> minimum;
  std::vector<double> maximum;
  double time_error = not_a_number;  ///< Relative, and signed.
  /// The furthest that a least or greatest value is off, as a share of that variable's range.
  double range_error = not_a_number;
};

/// Whether a variable with this range on a cycle takes part in it.
bool varies(Range range);

/// The orbit of `scheme` from a cycle that has its shape, after so many turns. Nothing if a turn
/// takes more than 100,000 steps, or settling more than ten million.
std::optional<SchemeCycle> scheme_cycle(const OrbitSolver& scheme,
                                        std::span<const double> parameters, const Cycle& cycle,
                                        double settling_turns);

/// The same for those stable cycles that have their shapes.
std::vector<SchemeCycle> scheme_cycles(const Diagram& of_ode, const Problem& scheme);

}  // namespace bifsweep::continuation
