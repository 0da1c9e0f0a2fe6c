#pragma once

#include "sweeps/driver/sweep.hpp"

namespace bifsweep {

struct MergeRequest {
  std::vector<std::string> shards;
  std::string output;
  int threads = 1;
  std::optional<int> compression;  ///< That of the shards, unless given.
  bool force = false;
};

/// Streams shards into the file that one unbroken run would have made. Throws InputError naming
/// every shard that is missing, doubled, damaged or from another job.
SweepOutcome merge_shards(const MergeRequest& request, const ProgressReport& report = {});

}  // namespace bifsweep
