#pragma once

#include "engine/continuation/tracing/problem.hpp"
#include "engine/continuation/tracing/results.hpp"
#include "sweeps/job/job.hpp"

namespace bifsweep {

/// Where the model conserves totals, the problem whose branches are those with the start's. Its
/// parameters go on with the start, so that a varied start has the slot that it has in a cell.
continuation::Problem within_totals(continuation::Problem problem, const Job& job);

/// Takes from each cycle the multipliers that `within_totals` added, and pads the rest with NaN.
void drop_added_multipliers(continuation::Diagram& diagram, const Job& job);

/// Whether the job's branches move with this start.
bool moves_a_total(const Job& job, const Axis& start);

}  // namespace bifsweep
