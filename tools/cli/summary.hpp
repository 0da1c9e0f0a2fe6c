#pragma once

#include "sweeps/driver/sweep.hpp"
#include "sweeps/store/result_file.hpp"

namespace bifsweep {

/// The model, the grid and the job's notes but those already `said`, as lines for a person.
std::string heading_of(const ResultFile& file, const std::vector<std::string>& said = {});

/// How many cells ended in which way, for each scheme. Empty if no dataset has flags.
std::string outcomes_of(const ResultFile& file, bool shows_infeasible = false);

/// What ends a sweep, on standard error: the two above, and where the file is. Of one that was done
/// already, it says only that.
void print_summary(const SweepOutcome& outcome, double seconds,
                   const std::vector<std::string>& said = {}, bool shows_infeasible = false);

}  // namespace bifsweep
