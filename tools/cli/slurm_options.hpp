#pragma once

#include <optional>
#include <string>
#include <vector>

namespace bifsweep {

/// The words that a user gives for `sbatch`, sorted by what `submit` must do about them.
struct SbatchOptions {
  std::vector<std::string> others;  ///< They go to every call as they are.
  std::optional<std::string> array;
  std::optional<std::string> clusters;
  std::optional<std::string> time;
  std::optional<std::string> least_time;
  bool is_test = false;  ///< With --test-only nothing is queued, so there is no job to wait for.
};

/// Leaves out --quiet, which would hide the job's number.
SbatchOptions read_sbatch_options(const std::vector<std::string>& words);

/// A time limit in any of Slurm's forms; infinite for none. Throws InputError.
double read_slurm_minutes(const std::string& text, const std::string& where);

}  // namespace bifsweep
