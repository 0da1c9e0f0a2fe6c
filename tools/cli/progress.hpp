#pragma once

#include <memory>

#include "sweeps/driver/stopwatch.hpp"
#include "sweeps/driver/sweep.hpp"

namespace bifsweep {

/// While one lives, standard error shows what the `Monitor` knows: as a bar on a terminal, which
/// makes way for all other output, and as ever sparser lines in a log. A command that is run by
/// another leaves the display to that one.
class ProgressDisplay {
 public:
  ProgressDisplay(std::string_view command, bool quiet);
  /// Wipes the bar away.
  ~ProgressDisplay();

  /// For a `quiet` that is found only in the job file.
  static void silence();

 private:
  class Screen;
  std::unique_ptr<Screen> screen_;
};

/// `run_sweep`, which tells a user who interrupts it that nothing is lost.
SweepOutcome run_resumably(const Job& job, const Execution& execution);

}  // namespace bifsweep
