#pragma once

#include "sweeps/driver/stopwatch.hpp"
#include "sweeps/driver/sweep.hpp"

namespace bifsweep {

/// Progress on standard error: a bar with the time left on a terminal, ever sparser lines in a log.
class ProgressBar {
 public:
  explicit ProgressBar(bool quiet);
  ProgressBar(const ProgressBar&) = delete;
  /// Wipes the bar away.
  ~ProgressBar();

  void show(const Progress& progress);

 private:
  bool quiet_;
  bool on_terminal_;
  std::optional<Stopwatch> watch_;  ///< From the first report, so without compiling.
  double next_time_;
  bool is_drawn_ = false;
};

/// `run_sweep` with a progress bar, unless `execution.quiet`.
SweepOutcome run_with_progress(const Job& job, const Execution& execution);

}  // namespace bifsweep
