#pragma once

#include <functional>

#include "sweeps/job/job.hpp"

namespace bifsweep {

struct Progress {
  std::size_t cells_done = 0;  ///< Those of an earlier, interrupted run included.
  std::size_t cells_resumed = 0;
  std::size_t cell_count = 0;
};

struct SweepOutcome {
  std::string path;  ///< The file that holds the result: the output, or its shard.
  bool was_already_done = false;
};

/// Computes a job's grid, or what is left of it, into `execution.output`. `report` is called from
/// one thread at a time.
SweepOutcome run_sweep(const Job& job, const Execution& execution,
                       const std::function<void(const Progress&)>& report = {});

}  // namespace bifsweep
