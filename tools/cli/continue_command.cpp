#include <iostream>

#include "engine/errors.hpp"
#include "sweeps/continuation/diagram_file.hpp"
#include "sweeps/driver/stopwatch.hpp"
#include "tools/cli/bifurcation_report.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/summary.hpp"
#include "tools/cli/table.hpp"
#include "tools/cli/warnings.hpp"

namespace bifsweep {
namespace {

void follow_branches(const Invocation& invocation) {
  const Stopwatch watch;
  const Options options = job_options(invocation);
  const Job job = resolve_job(options, Purpose::continuation);
  const Execution execution = resolve_execution(options);
  if (execution.output.empty()) throw InputError("'continue' needs an output; add -o OUT.h5");
  print_warnings(job, options);
  std::string table;
  std::string summary;
  const auto read = [&](const ResultFile& file) {
    const bool shows_infeasible = options.flag("infeasible");
    table = bifurcation_table(file, shows_infeasible);
    summary = heading_of(file, job.model.warnings) + continuation_summary(file, shows_infeasible);
  };
  const bool is_new = run_continuation(job, execution, read);
  if (!is_new) read(ResultFile::open(execution.output));

  std::cout << table << std::flush;
  if (execution.quiet) return;
  std::cerr << '\n' << summary;
  if (is_new) {
    std::cerr << "Wrote " << execution.output << " in " << format_duration(watch.seconds())
              << ".\n";
  } else {
    std::cerr << execution.output << " already holds this job; --force computes it again.\n";
  }
}

}  // namespace

Command continue_command() {
  std::vector<OptionSpec> options =
      job_option_specs({"model", "scheme", "vary", "set", "box", "max-period", "cycles", "search",
                        "freeze-time", "output", "threads", "isa", "force", "quiet"});
  options.push_back({"infeasible", "", "also list the points at which a population is negative"});
  return {.name = "continue",
          .usage = "[JOB.ini] [options] -o OUT.h5",
          .summary = "Follow every branch, and find and classify the bifurcation points",
          .examples =
              "bifsweep continue --model budworm --scheme ode,euler,neds --vary r=0.3:4 "
              "--set dt=1 -o b.h5\n"
              "bifsweep continue --model lorenz --vary r=10:30 --cycles -o cycles.h5\n"
              "bifsweep continue --model logistic_map --vary r=2.5:4 --max-period 8 -o flips.h5\n"
              "bifsweep continue --model budworm --scheme ode --vary r=0.1:1 --vary K=1:20 "
              "-o cusp.h5\n",
          .options = options,
          .most_operands = 1,
          .run = follow_branches};
}

}  // namespace bifsweep
