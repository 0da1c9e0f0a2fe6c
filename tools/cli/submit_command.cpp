#include <unistd.h>

#include <climits>
#include <iostream>

#include "engine/errors.hpp"
#include "sweeps/driver/resources.hpp"
#include "sweeps/driver/shards.hpp"
#include "sweeps/store/output_lock.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/slurm.hpp"
#include "tools/cli/table.hpp"
#include "tools/cli/warnings.hpp"

namespace bifsweep {
namespace {

std::size_t shard_count(const Options& options) {
  const Setting* setting = options.find("shards");
  if (setting == nullptr) throw InputError("say how many array tasks to use: --shards N");
  if (setting->value.empty() ||
      setting->value.find_first_not_of("0123456789") != std::string::npos) {
    throw InputError(setting->where + ": '" + setting->value + "' is no number of shards");
  }
  return read_shard({"shards", "0/" + setting->value, setting->where}).count;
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

Submission plan_submission(const Invocation& invocation, const Options& options, const Job& job,
                           const Execution& execution, std::size_t count) {
  Submission submission{.program = followed("/proc/self/exe"),
                        .folder = current_folder(),
                        .output = execution.output,
                        .run_words = run_words(invocation),
                        .merge_words = merge_words(options, execution),
                        .shard_count = count,
                        .sbatch_options = invocation.after_dashes};
  for (Shard shard{0, count}; shard.index < count; ++shard.index) {
    const std::string path = shard_path(execution.output, shard);
    if (inspect_output(path, result_attributes(job, shard), execution.force)) continue;
    submission.unfinished.push_back(shard.index);
  }
  return submission;
}

void refuse_own_array(const Invocation& invocation) {
  for (const std::string& word : invocation.after_dashes) {
    if (word.starts_with("--array") || word.starts_with("-a")) {
      throw InputError(word + ": submit makes the array itself; give only --shards N");
    }
  }
}

void send(const Submission& submission, bool quiet) {
  std::string array_job;
  if (!submission.unfinished.empty()) {
    array_job = submit_to_slurm(array_submission(submission));
    if (!quiet) {
      std::cerr << "Submitted " << submission.unfinished.size() << " of "
                << format_count(submission.shard_count, "shard") << " as job " << array_job
                << ".\n";
    }
  }
  const std::string merge_job = submit_to_slurm(merge_submission(submission, array_job));
  if (quiet) return;
  std::cerr << "Submitted the merge into " << submission.output << " as job " << merge_job << ".\n";
}

void submit(const Invocation& invocation) {
  const Options options = job_options(invocation);
  refuse_own_array(invocation);
  const std::size_t count = shard_count(invocation.options);
  const Job job = resolve_job(options, Purpose::run);
  const Execution execution = resolve_execution(options);
  print_warnings(job, options);
  if (inspect_output(execution.output, result_attributes(job, std::nullopt), execution.force) &&
      !execution.force) {
    if (!execution.quiet) std::cerr << execution.output << " already holds this job, finished.\n";
    return;
  }

  const Submission submission = plan_submission(invocation, options, job, execution, count);
  if (!execution.dry_run) return send(submission, execution.quiet);
  const bool has_array = !submission.unfinished.empty();
  if (has_array) std::cout << array_submission(submission) << '\n';
  std::cout << merge_submission(submission, has_array ? "ARRAY_JOB" : "");
}

std::vector<OptionSpec> submit_options() {
  std::vector<OptionSpec> options{{"shards", "N", "how many array tasks share the work"}};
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
