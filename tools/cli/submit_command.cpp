#include <unistd.h>

#include <climits>
#include <cmath>
#include <iostream>

#include "engine/errors.hpp"
#include "engine/monitor.hpp"
#include "models/text.hpp"
#include "sweeps/driver/plan.hpp"
#include "sweeps/driver/resources.hpp"
#include "sweeps/driver/shards.hpp"
#include "sweeps/job/values.hpp"
#include "sweeps/store/output_lock.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/slurm.hpp"
#include "tools/cli/table.hpp"
#include "tools/cli/warnings.hpp"

namespace bifsweep {
namespace {

/// Slurm's default MaxArraySize.
constexpr std::int64_t usual_array_size = 1001;
constexpr std::int64_t most_array_tasks = 4'000'001;
// A merge cannot be resumed, so its time is reckoned for a crowded file server.
constexpr double least_merge_minutes = 30;
constexpr double merged_bytes_per_minute = 300e6;
constexpr double opened_shards_per_minute = 120;

/// Reads `--shards N%MOST`, or the same limit given in `sbatch`'s way.
void read_shards(const Options& options, Submission& submission) {
  const Setting* setting = options.find("shards");
  if (setting == nullptr) throw InputError("say how many array tasks to use: --shards N");
  const auto before_throttle = [&](const std::string& text, const std::string& where) {
    const std::size_t mark = text.find('%');
    if (mark != std::string::npos) {
      submission.throttle = read_count(text.substr(mark + 1), where, 1, most_array_tasks);
    }
    return text.substr(0, mark);
  };
  const std::string count = before_throttle(setting->value, setting->where);
  if (count.empty() || count.find_first_not_of("0123456789") != std::string::npos) {
    throw InputError(setting->where + ": '" + setting->value + "' is no number of shards");
  }
  submission.shard_count = read_shard({"shards", "0/" + count, setting->where}).count;

  const std::string range = before_throttle(submission.sbatch.array.value_or(""), "--array");
  if (range.empty() || range == "1-" + count ||
      range == "0-" + std::to_string(submission.shard_count - 1)) {
    return;
  }
  throw InputError("--array=" + range + ": submit makes the array itself; give only --shards N, " +
                   "or --shards N%20 to run 20 at a time");
}

/// The shards' own limit, unless that might be too short.
std::optional<std::string> merge_time(const Options& options, const Submission& submission,
                                      const Job& job) {
  if (const Setting* given = options.find("merge-time")) {
    read_slurm_minutes(given->value, given->where);
    return given->value;
  }
  const Plan plan(job, {});
  const double bytes = plan.bytes_per_cell() * static_cast<double>(plan.layout.tiling.cell_count());
  const double work = bytes / merged_bytes_per_minute +
                      static_cast<double>(submission.shard_count) / opened_shards_per_minute;
  const double minutes = std::max(least_merge_minutes, std::ceil(work));

  std::optional<std::string> limit = submission.sbatch.time;
  if (const char* preset = std::getenv("SBATCH_TIMELIMIT"); !limit && preset != nullptr)
    limit = preset;
  const bool is_enough =
      limit ? read_slurm_minutes(*limit, "--time") >= minutes : work <= least_merge_minutes;
  return is_enough ? limit : std::to_string(static_cast<std::int64_t>(minutes));
}

std::string current_folder() {
  std::string path(PATH_MAX, '\0');
  if (getcwd(path.data(), path.size()) == nullptr) throw InputError("the current folder is gone");
  return path.substr(0, path.find('\0'));
}

/// The command line's own options, for a task to be given again.
std::vector<std::string> run_words(const Invocation& invocation) {
  std::vector<std::string> words;
  for (const std::string& file : invocation.operands) {
    words.push_back(file.starts_with('-') ? "./" + file : file);
  }
  for (const OptionSpec& option : job_option_table()) {
    if (option.name == "dry-run") continue;
    for (const Setting& setting : invocation.options.all(option.name)) {
      words.push_back("--" + setting.key + (option.value_name.empty() ? "" : "=" + setting.value));
    }
  }
  return words;
}

std::vector<std::string> merge_words(const Options& options, const Execution& execution) {
  std::vector<std::string> words{"--output=" + execution.output};
  for (const std::string key : {"threads", "compress"}) {
    if (const auto value = options.value(key)) words.push_back("--" + key + "=" + *value);
  }
  if (execution.force) words.emplace_back("--force");
  if (execution.quiet) words.emplace_back("--quiet");
  return words;
}

std::vector<ShardArray> unfinished_arrays(const Options& options, const Job& job,
                                          const Execution& execution, std::size_t count) {
  const Setting* size = options.find("max-array-size");
  const std::size_t array_size = size != nullptr
                                     ? read_count(size->value, size->where, 1, most_array_tasks)
                                     : usual_array_size;
  std::vector<std::size_t> unfinished;
  Monitor::current().begin("shard", count);
  for (Shard shard{0, count}; shard.index < count; ++shard.index) {
    throw_if_stopped();
    const std::string path = shard_path(execution.output, shard);
    if (!inspect_output(path, result_attributes(job, shard), execution.force)) {
      unfinished.push_back(shard.index);
    }
    Monitor::current().advance(1);
  }
  Monitor::current().begin();
  return arrays_of(unfinished, array_size);
}

std::string job_name(const QueuedJob& job) {
  return "job " + job.number + (job.cluster.empty() ? "" : " on " + job.cluster);
}

/// What a user must know when `sbatch` fails after some arrays are in the queue.
std::string state_of_queue(const Submission& submission, const std::vector<QueuedJob>& queued,
                           std::size_t array_count) {
  std::vector<std::string> names(queued.size());
  std::ranges::transform(queued, names.begin(), job_name);
  if (queued.size() < array_count) {
    return "only some of the shards are queued, as " + listed(names) +
           "; when those have ended, the same submit sends the rest";
  }
  return "the array is queued as " + listed(names) + ", but its merge is not; when it has ended, " +
         "repeat this submit (--merge-time sets the merge's limit), or run: bifsweep " +
         merge_arguments(submission);
}

void send(const Submission& submission, const std::vector<ShardArray>& arrays, bool quiet) {
  const bool is_test = submission.sbatch.is_test;
  const auto say = [&](const std::string& line) { std::cerr << (quiet ? "" : line + ".\n"); };
  std::vector<QueuedJob> queued;
  try {
    for (const ShardArray& array : arrays) {
      const auto job = submit_to_slurm(array_submission(submission, array, queued), is_test);
      if (!job) continue;
      queued.push_back(*job);
      say("Submitted " + format_count(array.tasks.size()) + " of " +
          format_count(submission.shard_count, "shard") + " as " + job_name(*job));
    }
    const auto merge = submit_to_slurm(merge_submission(submission, queued), is_test);
    say(merge ? "Submitted the merge into " + submission.output + " as " + job_name(*merge)
              : "Slurm would take these jobs; with --test-only nothing was submitted");
  } catch (const std::runtime_error& error) {
    if (queued.empty()) throw;
    throw std::runtime_error(error.what() +
                             ("; " + state_of_queue(submission, queued, arrays.size())));
  }
}

void print_scripts(const Submission& submission, const std::vector<ShardArray>& arrays) {
  std::vector<QueuedJob> queued;
  for (const ShardArray& array : arrays) {
    std::cout << array_submission(submission, array, queued) << '\n';
    queued.push_back({"ARRAY_JOB" + (queued.empty() ? "" : std::to_string(queued.size() + 1))});
  }
  std::cout << merge_submission(submission, queued);
}

void submit(const Invocation& invocation) {
  const Options options = job_options(invocation);
  const Execution execution = resolve_execution(options);
  Submission submission{.program = followed("/proc/self/exe"),
                        .folder = current_folder(),
                        .output = execution.output,
                        .run_words = run_words(invocation),
                        .merge_words = merge_words(options, execution),
                        .sbatch = read_sbatch_options(invocation.after_dashes)};
  read_shards(options, submission);
  const Job job = resolve_job(options, Purpose::run);
  print_warnings(job, options);
  if (inspect_output(execution.output, result_attributes(job, std::nullopt), execution.force) &&
      !execution.force) {
    if (!execution.quiet) std::cerr << execution.output << " already holds this job, finished.\n";
    return;
  }

  const auto arrays = unfinished_arrays(options, job, execution, submission.shard_count);
  submission.merge_time = merge_time(options, submission, job);
  if (execution.dry_run) return print_scripts(submission, arrays);
  send(submission, arrays, execution.quiet);
}

std::vector<OptionSpec> submit_options() {
  std::vector<OptionSpec> options{
      {"shards", "N[%MOST]", "how many array tasks share the work, and how many may run at once"},
      {"max-array-size", "N", "Slurm's MaxArraySize; more shards go in several arrays (1001)"},
      {"merge-time", "TIME", "the merge's time limit (the shards', or more if it may need more)"}};
  for (const OptionSpec& option : job_option_table()) {
    if (option.name == "shard") continue;
    options.push_back(option);
    if (option.name == "dry-run") options.back().help = "print the scripts, and submit nothing";
    if (option.name == "force") options.back().help = "replace another job's output and shards";
  }
  return options;
}

}  // namespace

Command submit_command() {
  return {
      .name = "submit",
      .usage = "[JOB.ini] [options] --shards N -o OUT.h5 [-- sbatch options]",
      .summary = "Run a sweep as a Slurm array, followed by its merge",
      .examples =
          "bifsweep submit job.ini --shards 100 -o sweep.h5 -- --cpus-per-task=8 --time=2:00:00\n"
          "bifsweep submit job.ini --shards 100 -o sweep.h5 --dry-run\n",
      .options = submit_options(),
      .most_operands = 1,
      .run = submit};
}

}  // namespace bifsweep
