#pragma once

#include "engine/stepping/duration.hpp"
#include "sweeps/job/job.hpp"

namespace bifsweep {

/// Reads `--transient-time` and `--average-time`. Of one of these and its count of steps, the later
/// counts. The count is then set to that of a cell in the middle of the grid, for estimates.
void resolve_durations(Job& job, const Options& options);

Duration transient_of(const Job& job);
Duration average_of(const Job& job);

/// How many steps of a scheme lie before its first sample, in a cell with this `dt`.
double transient_steps(const Job& job, std::size_t scheme, double dt);

}  // namespace bifsweep
