#pragma once

#include "sweeps/continuation/diagrams.hpp"
#include "sweeps/store/result_file.hpp"

namespace bifsweep {

/// Computes a job's diagrams into `execution.output`. Returns false, having done nothing, if that
/// file holds this job already. `read` sees the whole result before it is closed, which spares
/// the checks that opening a file makes.
bool run_continuation(const Job& job, const Execution& execution,
                      const std::function<void(const ResultFile&)>& read = {});

}  // namespace bifsweep
