#pragma once

#include <string>
#include <vector>

namespace bifsweep {

/// A sweep as a Slurm array and a merge that waits for it.
struct Submission {
  std::string program;
  std::string folder;  ///< Where relative paths begin.
  std::string output;
  std::vector<std::string> run_words;    ///< Of `run`, but for `--shard`.
  std::vector<std::string> merge_words;  ///< Of `merge`, but for the shards.
  std::size_t shard_count = 1;
  std::vector<std::size_t> unfinished;  ///< In rising order.
  std::vector<std::string> sbatch_options;
};

/// Shell commands that hand a script to `sbatch`, which prints the job's number.
std::string array_submission(const Submission& submission);
/// It waits for `array_job`, unless that is empty.
std::string merge_submission(const Submission& submission, const std::string& array_job);

/// Runs one of those commands and returns the job's number.
std::string submit_to_slurm(const std::string& command);

}  // namespace bifsweep
