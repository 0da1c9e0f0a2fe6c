#include "sweeps/analyses/long_run.hpp"

#include "engine/errors.hpp"

namespace bifsweep {

std::unique_ptr<const Analysis> event_analysis(const Job&, const Execution&) {
  throw InputError("--record is not available");
}

void add_long_run_analyses(Analyses&, const Job& job, const Execution&) {
  if (job.wants(Compute::period) || job.wants(Compute::lyapunov) || job.wants(Compute::basins)) {
    throw InputError("period, lyapunov and basins are not available");
  }
}

void label_basins(const Job&, ResultFile&) {}

}  // namespace bifsweep
