#include <algorithm>
#include <iostream>

#include "sweeps/advice/advice.hpp"
#include "sweeps/store/output_lock.hpp"
#include "sweeps/store/result_file.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/progress.hpp"
#include "tools/cli/summary.hpp"
#include "tools/cli/table.hpp"
#include "tools/cli/warnings.hpp"

namespace bifsweep {
namespace {

void print_estimate(const Job& job, const Execution& execution) {
  if (!execution.output.empty()) require_writable_output(execution.output);
  const Estimate estimate = estimate_sweep(job, execution);
  for (const std::string& note : job.notes) {
    if (std::ranges::count(job.model.warnings, note) == 0) std::cerr << "Note: " << note << '\n';
  }
  TableRows rows{
      {"cells", format_count(estimate.cell_count) + " in " +
                    format_count(estimate.tile_count, "tile") + ", for " +
                    format_count(job.schemes.size(), "scheme")},
      {"size", "about " + format_bytes(estimate.bytes) + ", and up to twice that while it runs"},
      {"time", "about " + format_duration(estimate.seconds) + " of computing on " +
                   format_count(execution.threads, "thread") +
                   (estimate.is_measured ? ", from a sample of tiles" : ", by counting steps")}};
  if (const auto free = free_space(execution.output)) {
    const bool fits = 2 * estimate.bytes <= static_cast<double>(*free);
    rows.push_back({"disk", format_bytes(static_cast<double>(*free)) + " free" +
                                (fits ? "" : ", which is too little")});
  }
  std::cout << format_table(rows);
}

void run(const Invocation& invocation) {
  const Stopwatch watch;
  const Options options = job_options(invocation);
  const Job job = resolve_job(options, Purpose::run);
  const Execution execution = resolve_execution(options);
  print_warnings(job, options);
  if (execution.dry_run) return print_estimate(job, execution);
  const SweepOutcome outcome = run_resumably(job, execution);
  if (execution.quiet) return;
  print_summary(outcome, watch.seconds(), job.model.warnings, options.flag("infeasible"));
  if (outcome.was_already_done) return;
  for (const std::string& line : advice_on(job, ResultFile::open_trusted(outcome.path)))
    std::cerr << "Hint: " << line << '\n';
}

}  // namespace

Command run_command() {
  std::vector<OptionSpec> options(job_option_table().begin(), job_option_table().end());
  options.push_back({"infeasible", "", "also count the points at which a population is negative"});
  return {.name = "run",
          .usage = "[JOB.ini] [options] -o OUT.h5",
          .summary = "Sweep a grid of parameters, step sizes or starting values",
          .examples =
              "bifsweep run --model budworm --scheme euler,heun,neds --vary r=0.3:4:2000 "
              "--set dt=1 -o budworm.h5\n"
              "bifsweep run --model my.ode --vary a=0:1:500 --vary dt=0.01:10:500:log --dry-run\n"
              "bifsweep run job.ini --shard 0/4 -o sweep.h5\n",
          .options = options,
          .most_operands = 1,
          .run = run};
}

}  // namespace bifsweep
