// Orbits carry their angles on past each turn. To tell where they end, states and extents are
// brought onto one turn.

#pragma once

#include "engine/box.hpp"
#include "engine/stepping/stepper.hpp"

namespace bifsweep {

/// Brings each of `states`, which is [state][variable], onto a turn that begins a little below 0:
/// fixed points often lie at 0 or at half a turn, and must not be cut in two.
void onto_one_turn(std::span<double> states, std::span<const double> periods);

/// An angle's range becomes the whole turn if it is that wide, and else moves by whole turns to
/// where it is nearest to that of `reference`.
Box on_circle(Box extent, const Box& reference, std::span<const double> periods);

/// The turns that each angle makes in a unit of time. Safe in several threads.
class RotationCounter {
 public:
  RotationCounter(const System& system, const Compilation& compilation);

  /// Averaged over the stretch from where the orbits stand. It is [cell][variable], and NaN for a
  /// variable that is no angle or an orbit that fails.
  std::vector<double> run(const Trajectories& orbits, Duration average) const;

 private:
  std::vector<double> periods_;
  Stepper stepper_;
};

}  // namespace bifsweep
