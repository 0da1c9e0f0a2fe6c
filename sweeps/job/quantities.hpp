#pragma once

#include "sweeps/job/job.hpp"

namespace bifsweep {

/// Fills in a job's parameters, start and axes from its model, `--set` and `--vary`.
void resolve_quantities(Job& job, const Options& options);

/// Fills in a job's box from `--box`, else its model, else a guess, which is noted if it matters.
void resolve_box(Job& job, const Options& options);

}  // namespace bifsweep
