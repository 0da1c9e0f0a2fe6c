#pragma once

#include <functional>

#include "sweeps/job/job.hpp"

namespace bifsweep {

struct Progress {
  std::size_t cells_done = 0;  ///< Those of an earlier, interrupted run included.
  std::size_t cells_resumed = 0;
  std::size_t cell_count = 0;
};

using ProgressReport = std::function<void(const Progress&)>;

struct SweepOutcome {
  std::string path;  ///< The file that holds the result: the output, or its shard.
  bool was_already_done = false;
};

/// Computes a job's grid, or what is left of it, into `execution.output`. `report` is called from
/// one thread at a time.
SweepOutcome run_sweep(const Job& job, const Execution& execution,
                       const ProgressReport& report = {});

struct Estimate {
  std::size_t cell_count = 0;  ///< Of the shard, if there is one.
  std::size_t tile_count = 0;
  double bytes = 0;
  double seconds = 0;        ///< Of computing, on `execution.threads` threads.
  bool is_measured = false;  ///< False if one tile takes too long to try, so steps were counted.
};

/// Tries tiles from all over the grid for about a second, and writes nothing.
Estimate estimate_sweep(const Job& job, const Execution& execution);

}  // namespace bifsweep
