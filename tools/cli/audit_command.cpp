#include <cstdlib>
#include <iostream>

#include "engine/errors.hpp"
#include "sweeps/store/scratch_folder.hpp"
#include "tools/cli/audit_report.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/progress.hpp"
#include "tools/cli/summary.hpp"
#include "tools/cli/table.hpp"
#include "tools/cli/warnings.hpp"

namespace bifsweep {
namespace {

std::string report_of(const Job& job, const std::string& path) {
  const ResultFile file = ResultFile::open(path);
  return heading_of(file, job.model.warnings) + audit_report(file);
}

std::string report_without_file(const Job& job, Execution execution) {
  if (execution.shard) throw InputError("--shard: a shard must be kept; name an output with -o");
  const char* const chosen = std::getenv("TMPDIR");
  const std::string parent = chosen != nullptr && *chosen != 0 ? chosen : "/tmp";
  const ScratchFolder folder(parent + "/bifsweep-");
  if (!folder.exists()) {
    throw InputError("cannot make a temporary folder in " + parent +
                     "; set TMPDIR, or name an output with -o");
  }
  execution.output = folder.path() + "/audit.h5";
  run_sweep(job, execution);
  return report_of(job, execution.output);
}

void audit(const Invocation& invocation) {
  const Stopwatch watch;
  const Options options = job_options(invocation);
  const Job job = resolve_job(options, Purpose::audit);
  const Execution execution = resolve_execution(options);
  print_warnings(job, options);
  if (execution.every_step) warn_if_given(options, "every-step", "in audit, which skips no step");
  if (execution.output.empty()) {
    warn_if_given(options, "compress", "without -o");
    if (execution.force) warn_if_given(options, "force", "without -o");
    std::cout << report_without_file(job, execution);
    return;
  }
  const SweepOutcome outcome = run_resumably(job, execution);
  std::cout << report_of(job, outcome.path) << std::flush;
  if (execution.quiet) return;
  std::cerr << (outcome.was_already_done
                    ? outcome.path + " already held this job; --force computes it again.\n"
                    : "Wrote " + outcome.path + " in " + format_duration(watch.seconds()) + ".\n");
}

}  // namespace

Command audit_command() {
  return {.name = "audit",
          .usage = "[JOB.ini] [options] [-o OUT.h5]",
          .summary = "Find the step sizes at which each scheme goes wrong",
          .examples =
              "bifsweep audit --model mutualism --scheme euler,rk4,nsfd --set x=30,y=10\n"
              "bifsweep audit --model my.ode --scheme euler,heun --vary a=0:1:50 -o audit.h5\n",
          .options = job_option_specs({"model", "scheme", "vary", "set", "box", "bound", "max-dt",
                                       "freeze-time", "certify", "output", "threads", "shard",
                                       "isa", "every-step", "compress", "force", "quiet"}),
          .most_operands = 1,
          .run = audit};
}

}  // namespace bifsweep
