#include "engine/errors.hpp"
#include "sweeps/driver/merge.hpp"
#include "sweeps/driver/stopwatch.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/summary.hpp"

namespace bifsweep {
namespace {

void merge(const Invocation& invocation) {
  const Stopwatch watch;
  const Execution execution = resolve_execution(invocation.options);
  if (execution.output.empty()) throw InputError("no output is named; add -o OUT.h5");
  MergeRequest request{.shards = invocation.operands,
                       .output = execution.output,
                       .threads = execution.threads,
                       .force = execution.force,
                       .allow_mixed_builds = invocation.options.flag("mixed-builds")};
  if (invocation.options.find("compress") != nullptr) request.compression = execution.compression;
  const SweepOutcome outcome = merge_shards(request);
  if (!execution.quiet) print_summary(outcome, watch.seconds());
}

}  // namespace

Command merge_command() {
  std::vector<OptionSpec> options =
      job_option_specs({"output", "compress", "threads", "force", "quiet"});
  options.push_back({"mixed-builds", "", "join shards that different builds of bifsweep made"});
  return {.name = "merge",
          .usage = "SHARDS... -o OUT.h5",
          .summary = "Join the shards of a sweep into one file",
          .examples = "bifsweep merge sweep.shard-*-of-4.h5 -o sweep.h5\n",
          .options = options,
          .least_operands = 1,
          .most_operands = SIZE_MAX,
          .run = merge};
}

}  // namespace bifsweep
