#include "sweeps/analyses/analyses.hpp"

#include "sweeps/analyses/audit.hpp"
#include "sweeps/analyses/fixed_points.hpp"
#include "sweeps/analyses/long_run.hpp"
#include "sweeps/analyses/orbit.hpp"
#include "sweeps/analyses/totals/drift.hpp"

namespace bifsweep {

Analyses make_analyses(const Job& job, const Execution& execution) {
  Analyses analyses;
  if (job.purpose == Purpose::audit) {
    add_audit_analyses(analyses, job, execution);
    if (!job.laws.empty()) analyses.push_back(drift_analysis(job, execution));
    return analyses;
  }
  std::unique_ptr<const Analysis> fixed_points = prepare_fixed_points(analyses, job, execution);
  if (job.wants(Compute::orbit)) {
    const bool by_steps = job.record.kind == Record::Kind::steps;
    analyses.push_back(by_steps ? orbit_analysis(job, execution)
                                : recording_analysis(job, execution));
    if (!job.model.auxiliaries.empty()) analyses.push_back(auxiliary_analysis(job, execution));
  }
  if (!job.laws.empty()) analyses.push_back(drift_analysis(job, execution));
  if (fixed_points) analyses.push_back(std::move(fixed_points));
  if (job.wants(Compute::error)) analyses.push_back(error_analysis(job, execution));
  if (job.wants(Compute::consistency)) analyses.push_back(consistency_analysis(job, execution));
  add_long_run_analyses(analyses, job, execution);
  return analyses;
}

Schema make_schema(const Job& job, const Analyses& analyses) {
  SchemaBuilder builder(job);
  for (const auto& analysis : analyses) analysis->declare(builder);
  return builder.finish();
}

void finish_result(const Job& job, ResultFile& file) {
  if (job.purpose == Purpose::run && job.wants(Compute::basins)) label_basins(job, file);
  write_invariants(job, file);
}

}  // namespace bifsweep
