#pragma once

#include <map>
#include <string>
#include <vector>

namespace bifsweep {

/// All the shards of one job, each once.
struct ShardSet {
  std::vector<std::string> paths;  ///< In the order of their shards.
  /// For each build that made any of them, one that it made.
  std::map<std::string, std::string> builds;
};

/// Throws InputError, in one line that names every fault, unless the files are such a set. Those
/// that are damaged are set aside.
ShardSet gather_shards(const std::vector<std::string>& paths, bool allow_mixed_builds);

/// Gives a damaged shard another name, so that `run` and `submit` find it missing and make it
/// again. Returns what to tell the user after naming the fault.
std::string set_aside(const std::string& path);

}  // namespace bifsweep
