#pragma once

#include "sweeps/driver/sweep.hpp"

namespace bifsweep {

struct MergeRequest {
  std::vector<std::string> shards;
  std::string output;
  int threads = 1;
  std::optional<int> compression;  ///< That of the shards, unless given.
  bool force = false;
  bool allow_mixed_builds = false;
};

/// Streams shards into the file that one unbroken run would have made. Throws InputError naming
/// every shard that is missing, doubled, from another job or build, or damaged. The damaged ones
/// are set aside.
SweepOutcome merge_shards(const MergeRequest& request);

}  // namespace bifsweep
