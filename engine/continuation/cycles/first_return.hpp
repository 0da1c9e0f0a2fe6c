// The periodic orbit on which a state lies, or nearly. `sizes` are the greatest values that the
// variables have had before: a population that stays far below its own has died out.

#pragma once

#include "engine/continuation/cycles/births.hpp"

namespace bifsweep::continuation {

/// Only a stable one, since a chaotic orbit comes near countless others.
std::optional<CycleSeed> cycle_through(const CycleSpace& space, double parameter, Vector state,
                                       const Vector& sizes);

/// The same for a forced model and its state at the time 0.
std::optional<CycleSeed> forced_cycle_through(const CycleSpace& space, double parameter,
                                              Vector state, const Vector& sizes, int most_turns);

/// The response, stable or not, that a forced model has near a state that would be at rest.
std::optional<CycleSeed> forced_cycle_near(const CycleSpace& space, double parameter,
                                           const Vector& state);

}  // namespace bifsweep::continuation
