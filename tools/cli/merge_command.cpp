#include "engine/errors.hpp"
#include "sweeps/driver/merge.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/progress.hpp"
#include "tools/cli/summary.hpp"

namespace bifsweep {
namespace {

SweepOutcome merge_with_progress(const MergeRequest& request, bool quiet) {
  ProgressBar bar(quiet);
  return merge_shards(request, [&](const Progress& progress) { bar.show(progress); });
}

void merge(const Invocation& invocation) {
  const Stopwatch watch;
  const Execution execution = resolve_execution(invocation.options);
  if (execution.output.empty()) throw InputError("no output is named; add -o OUT.h5");
  MergeRequest request{.shards = invocation.operands,
                       .output = execution.output,
                       .threads = execution.threads,
                       .force = execution.force};
  if (invocation.options.find("compress") != nullptr) request.compression = execution.compression;
  const SweepOutcome outcome = merge_with_progress(request, execution.quiet);
  if (!execution.quiet) print_summary(outcome, watch.seconds());
}

}  // namespace

Command merge_command() {
  return {.name = "merge",
          .usage = "SHARDS... -o OUT.h5",
          .summary = "Join the shards of a sweep into one file",
          .examples = "bifsweep merge sweep.shard-*-of-4.h5 -o sweep.h5\n",
          .options = job_option_specs({"output", "compress", "threads", "force", "quiet"}),
          .least_operands = 1,
          .most_operands = SIZE_MAX,
          .run = merge};
}

}  // namespace bifsweep
