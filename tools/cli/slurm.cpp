#include "tools/cli/slurm.hpp"

#include <sys/wait.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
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

/// The user's options override `defaults`, and `fixed` overrides the user's.
std::string sbatch_command(const Submission& submission, const std::string& name,
                           const std::vector<std::string>& defaults,
                           const std::vector<std::string>& fixed, const std::string& arguments) {
  const std::string script = "#!/bin/sh\ncd " + quoted(submission.folder) + " || exit\nexec " +
                             quoted(submission.program) + " " + arguments + "\n";
  std::string end = "END";
  while (script.find("\n" + end + "\n") != std::string::npos) end += '_';
  return "sbatch --parsable --job-name=" + name + quoted_words(defaults) +
         quoted_words(submission.sbatch_options) + quoted_words(fixed) + " <<'" + end + "'\n" +
         script + end + "\n";
}

std::string marked_shard_path(const Submission& submission) {
  const std::string path = shard_path(submission.output, number_mark, submission.shard_count);
  return path.starts_with('-') ? "./" + path : path;
}

}  // namespace

std::string array_submission(const Submission& submission) {
  return sbatch_command(submission, "bifsweep", log_options(marked_shard_path(submission)),
                        {"--array=" + listed(ranges_of(submission.unfinished), ",")},
                        "run" + quoted_words(submission.run_words) +
                            " --shard \"$SLURM_ARRAY_TASK_ID/" +
                            std::to_string(submission.shard_count) + "\"");
}

std::string merge_submission(const Submission& submission, const std::string& array_job) {
  // After any ending: a failed task then leaves a log that names it, not a merge that never starts.
  std::vector<std::string> fixed;
  if (!array_job.empty()) fixed.push_back("--dependency=afterany:" + array_job);
  const std::string shards = replaced(quoted(marked_shard_path(submission)), number_mark, "'*'");
  return sbatch_command(submission, "bifsweep-merge", log_options(submission.output), fixed,
                        "merge " + shards + quoted_words(submission.merge_words));
}

std::string submit_to_slurm(const std::string& command) {
  FILE* pipe = popen(command.c_str(), "r");
  if (pipe == nullptr) throw std::runtime_error("cannot start sbatch");
  std::string answer;
  for (int character = 0; (character = std::fgetc(pipe)) != EOF;) {
    answer += static_cast<char>(character);
  }
  const int status = pclose(pipe);
  if (WIFEXITED(status) && WEXITSTATUS(status) == 127) {
    throw std::runtime_error("Slurm's sbatch is not on the path; --dry-run prints the scripts");
  }
  if (status != 0) throw std::runtime_error("sbatch refused the job");

  // The last line is "JOB" or "JOB;CLUSTER". Some sites print a greeting before it.
  std::string_view line = trimmed(answer.erase(answer.find_last_not_of('\n') + 1));
  line.remove_prefix(line.rfind('\n') + 1);
  line.remove_prefix(std::min(line.find_first_of("0123456789"), line.size()));
  const std::string job(line.substr(0, line.find_first_not_of("0123456789")));
  if (job.empty()) throw std::runtime_error("sbatch gave no job number, but '" + answer + "'");
  return job;
}

}  // namespace bifsweep
