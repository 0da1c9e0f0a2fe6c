#pragma once

#include "engine/continuation/diagram.hpp"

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

/// For those stable cycles that have their shapes, unless a turn takes more than 100,000 steps.
std::vector<SchemeCycle> scheme_cycles(const Diagram& of_ode, const Problem& scheme);

}  // namespace bifsweep::continuation
