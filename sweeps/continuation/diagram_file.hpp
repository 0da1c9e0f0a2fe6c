#pragma once

#include "sweeps/continuation/diagrams.hpp"

namespace bifsweep {

/// Computes a job's diagrams into `execution.output`. Returns false, having done nothing, if that
/// file holds this job already.
bool run_continuation(const Job& job, const Execution& execution);

}  // namespace bifsweep
