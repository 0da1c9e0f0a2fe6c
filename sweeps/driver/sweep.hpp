#pragma once

#include "sweeps/job/job.hpp"

namespace bifsweep {

struct SweepOutcome {
  std::string path;  ///< The file that holds the result: the output, or its shard.
  bool was_already_done = false;
};

/// Computes a job's grid, or what is left of it, into `execution.output`. It counts cells on the
/// thread's `Monitor`.
SweepOutcome run_sweep(const Job& job, const Execution& execution);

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
