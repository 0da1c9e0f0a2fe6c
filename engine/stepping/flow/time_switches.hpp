#pragma once

#include "engine/symbolic/system.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {

/// The jumps and kinks of a flow's forcing. Error control cannot see a pulse that falls between the
/// stages of a step, so steps must end at them.
class TimeSwitches {
 public:
  explicit TimeSwitches(const System& flow);

  /// `length`, halved until no switch lies within it, or until it is below `resolution`.
  double clear_length(std::span<const double> parameters, double time, double length,
                      double resolution) const;

 private:
  /// From the parameters and the time, for each switch: its side, its distance and that one's rate.
  Tape readings_;
};

}  // namespace bifsweep
