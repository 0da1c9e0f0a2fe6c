#pragma once

#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

class ResultFile;

/// `drift`, from `orbit` if the job has one, and `invariant` where its weights vary over the grid.
/// The job must have laws.
std::unique_ptr<const Analysis> drift_analysis(const Job& job, const Execution& execution);

/// Adds `invariant` to a finished result that lacks it, with the weights at the job's parameters.
void write_invariants(const Job& job, ResultFile& file);

}  // namespace bifsweep
