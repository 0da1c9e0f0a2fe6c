#pragma once

#include "tools/cli/slurm_options.hpp"

namespace bifsweep {

/// A sweep as Slurm arrays and a merge that waits for them.
struct Submission {
  std::string program;
  std::string folder;  ///< Where relative paths begin.
  std::string output;
  std::vector<std::string> run_words;    ///< Of `run`, but for `--shard`.
  std::vector<std::string> merge_words;  ///< Of `merge`, but for the shards.
  std::size_t shard_count = 1;
  std::size_t throttle = 0;  ///< The most tasks that may run at once; 0 for any number.
  std::optional<std::string> merge_time;
  SbatchOptions sbatch;
};

/// Task `t` computes the shard `first + t`, which keeps task numbers below Slurm's MaxArraySize.
struct ShardArray {
  std::size_t first = 0;
  std::vector<std::size_t> tasks;
};

/// `shards` are in rising order.
std::vector<ShardArray> arrays_of(const std::vector<std::size_t>& shards, std::size_t array_size);

struct QueuedJob {
  std::string number;
  std::string cluster;  ///< Empty unless `sbatch` named one.
};

/// Shell commands that hand a script to `sbatch`, which prints the job's number. `earlier` are the
/// arrays that are queued already: the job goes to their cluster, and waits for them if it must.
std::string array_submission(const Submission& submission, const ShardArray& array,
                             const std::vector<QueuedJob>& earlier);
std::string merge_submission(const Submission& submission, const std::vector<QueuedJob>& earlier);
/// What that merge runs, after the program's name.
std::string merge_arguments(const Submission& submission);

/// Runs one of those commands. Empty if it `is_test`, so that nothing is queued.
std::optional<QueuedJob> submit_to_slurm(const std::string& command, bool is_test);

}  // namespace bifsweep
