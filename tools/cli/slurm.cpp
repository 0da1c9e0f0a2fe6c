#include "tools/cli/slurm.hpp"

#include <sys/wait.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <memory>
#include <sstream>
#include <stdexcept>

#include "models/text.hpp"
#include "sweeps/driver/shards.hpp"

namespace bifsweep {
namespace {

/// Stands for a shard's number in a path while that is quoted; no path can hold it.
const std::string number_mark(1, '\0');

std::string replaced(std::string text, const std::string& old, const std::string& fresh) {
  for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += fresh.size()) {
    text.replace(at, old.size(), fresh);
  }
  return text;
}

std::string quoted(const std::string& word) {
  const bool is_plain = !word.empty() && std::ranges::all_of(word, [](unsigned char character) {
    return std::isalnum(character) != 0 ||
           std::string_view("-_=+/.,:%@").find(static_cast<char>(character)) != std::string::npos;
  });
  return is_plain ? word : "'" + replaced(word, "'", "'\\''") + "'";
}

std::string quoted_words(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text += " " + quoted(word);
  return text;
}

/// In the name of a log, Slurm expands what follows '%', and a backslash turns that off.
std::vector<std::string> log_options(const std::string& path) {
  if (path.find('\\') != std::string::npos) return {};
  return {"--output=" + replaced(replaced(path, "%", "%%"), number_mark, "%a") + ".log",
          "--open-mode=append"};
}

void add_option(std::vector<std::string>& words, const std::string& name,
                const std::optional<std::string>& value) {
  if (value) words.push_back("--" + name + "=" + *value);
}

/// After any ending: a failed task then leaves a log that names it, not a merge that never starts.
std::optional<std::string> dependency_on(const std::vector<QueuedJob>& jobs) {
  if (jobs.empty()) return std::nullopt;
  std::string text = "afterany";
  for (const QueuedJob& job : jobs) text += ":" + job.number;
  return text;
}

/// The user's options override `defaults`, and `fixed` overrides the user's.
std::string sbatch_command(const Submission& submission, const std::string& name,
                           std::vector<std::string> defaults, const std::vector<std::string>& fixed,
                           const std::vector<QueuedJob>& earlier, const std::string& arguments) {
  // A job's number means something only on its own cluster.
  const bool is_placed = !earlier.empty() && !earlier.front().cluster.empty();
  add_option(defaults, "clusters",
             is_placed ? earlier.front().cluster : submission.sbatch.clusters);
  const std::string script = "#!/bin/sh\ncd " + quoted(submission.folder) + " || exit\nexec " +
                             quoted(submission.program) + " " + arguments + "\n";
  std::string end = "END";
  while (script.find("\n" + end + "\n") != std::string::npos) end += '_';
  return "sbatch --parsable --job-name=" + name + quoted_words(defaults) +
         quoted_words(submission.sbatch.others) + quoted_words(fixed) + " <<'" + end + "'\n" +
         script + end + "\n";
}

std::string marked_shard_path(const Submission& submission) {
  const std::string path = shard_path(submission.output, number_mark, submission.shard_count);
  return path.starts_with('-') ? "./" + path : path;
}

/// Of a line "JOB", "JOB;CLUSTER", or what a site's wrapper that drops --parsable prints.
std::optional<QueuedJob> job_in(std::string_view line) {
  constexpr std::string_view opening = "Submitted batch job ";
  if (line.starts_with(opening)) line.remove_prefix(opening.size());
  const std::string plain = replaced(std::string(line), " on cluster ", ";");
  const std::size_t end = plain.find_first_not_of("0123456789");
  if (plain.empty() || end == 0) return std::nullopt;
  if (end == std::string::npos) return QueuedJob{plain};
  if (plain[end] != ';') return std::nullopt;
  return QueuedJob{plain.substr(0, end), plain.substr(end + 1)};
}

}  // namespace

std::vector<ShardArray> arrays_of(const std::vector<std::size_t>& shards, std::size_t array_size) {
  std::vector<ShardArray> arrays;
  for (const std::size_t shard : shards) {
    const std::size_t first = shard - shard % array_size;
    if (arrays.empty() || arrays.back().first != first) arrays.push_back({first});
    arrays.back().tasks.push_back(shard - first);
  }
  return arrays;
}

std::string array_submission(const Submission& submission, const ShardArray& array,
                             const std::vector<QueuedJob>& earlier) {
  std::vector<std::string> fixed;
  add_option(fixed, "time", submission.sbatch.time);
  add_option(fixed, "time-min", submission.sbatch.least_time);
  fixed.push_back("--array=" + listed(ranges_of(array.tasks), ","));
  if (submission.throttle > 0) {  // It holds for one array, so the arrays take turns.
    fixed.back() += "%" + std::to_string(submission.throttle);
    if (!earlier.empty()) add_option(fixed, "dependency", dependency_on({earlier.back()}));
  }
  const std::string first = std::to_string(array.first);
  const std::string shard =
      array.first == 0 ? "$SLURM_ARRAY_TASK_ID" : "$((" + first + " + SLURM_ARRAY_TASK_ID))";
  const std::string log = replaced(marked_shard_path(submission), number_mark,
                                   (array.first == 0 ? "" : first + "+") + number_mark);
  return sbatch_command(submission, "bifsweep", log_options(log), fixed, earlier,
                        "run" + quoted_words(submission.run_words) + " --shard \"" + shard + "/" +
                            std::to_string(submission.shard_count) + "\"");
}

std::string merge_arguments(const Submission& submission) {
  return "merge " + replaced(quoted(marked_shard_path(submission)), number_mark, "'*'") +
         quoted_words(submission.merge_words);
}

std::string merge_submission(const Submission& submission, const std::vector<QueuedJob>& earlier) {
  std::vector<std::string> fixed;
  add_option(fixed, "time", submission.merge_time);
  add_option(fixed, "dependency", dependency_on(earlier));
  return sbatch_command(submission, "bifsweep-merge", log_options(submission.output), fixed,
                        earlier, merge_arguments(submission));
}

std::optional<QueuedJob> submit_to_slurm(const std::string& command, bool is_test) {
  const auto close = [](FILE* opened) { return pclose(opened); };
  std::unique_ptr<FILE, decltype(close)> pipe(popen(command.c_str(), "r"), close);
  if (!pipe) throw std::runtime_error("cannot start sbatch");
  std::string answer;
  for (int character = 0; (character = std::fgetc(pipe.get())) != EOF;) {
    answer += static_cast<char>(character);
  }
  const int status = close(pipe.release());
  if (WIFEXITED(status) && WEXITSTATUS(status) == 127) {
    throw std::runtime_error("Slurm's sbatch is not on the path; --dry-run prints the scripts");
  }

  std::optional<QueuedJob> job;  // Some sites print a greeting before it, or a remark after.
  std::istringstream lines(answer);
  for (std::string line; std::getline(lines, line);) {
    if (auto found = job_in(trimmed(line))) job = std::move(found);
  }
  if (job && !is_test) return job;  // With --wait, the status is the job's own.
  if (status != 0) throw std::runtime_error("sbatch refused the job");
  if (is_test) return std::nullopt;
  throw std::runtime_error("sbatch took the job but printed no number; see squeue for it");
}

}  // namespace bifsweep
