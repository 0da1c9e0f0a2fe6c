#pragma once

#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

class ResultFile;

/// The analyses that a job needs, in the order in which they work on each tile.
Analyses make_analyses(const Job& job, const Execution& execution);

/// The schema of the job's result file, but for its tile shape.
Schema make_schema(const Job& job, const Analyses& analyses);

/// Computes what needs the whole grid, such as the labels of basins. It is called once, on a whole
/// run's or a merge's file, after the last tile is in and before the file gets its name.
void finish_result(const Job& job, ResultFile& file);

}  // namespace bifsweep
