#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bifsweep {

/// An option of a command, which a job file spells as a key.
struct OptionSpec {
  std::string_view name;
  std::string_view value_name;  ///< Empty for a flag.
  std::string_view help;
  bool repeatable = false;
  char letter = 0;  ///< Its short form, if it has one.
};

/// One option as it was given.
struct Setting {
  enum class Origin { command_line, job_file, result_file };

  std::string key;
  std::string value;  ///< "true" or "false" for a flag.
  std::string where;  ///< For messages: "--vary", or "job.ini:3: vary".
  Origin origin = Origin::command_line;
};

/// Options in the order given. Of one that is not repeatable, the last counts.
struct Options {
  std::vector<Setting> settings;

  const Setting* find(std::string_view key) const;
  std::vector<Setting> all(std::string_view key) const;
  std::optional<std::string> value(std::string_view key) const;
  bool flag(std::string_view key) const;
  void add(const std::string& key, const std::string& value);
};

/// The options of `run`, `audit` and `continue`, and the keys of a job file.
std::span<const OptionSpec> job_option_table();

/// Reads a job file's bytes. A model's path in it is taken relative to the folder of `path`.
Options read_job_text(std::string_view bytes, const std::string& path);

/// Reads a job file, or the job stored in a result file.
Options read_job_file(const std::string& path);

/// A job file's options under those of the command line.
Options overridden(const Options& file, const Options& flags);

}  // namespace bifsweep
