#pragma once

#include "sweeps/job/options.hpp"

namespace bifsweep {

struct Command;

/// A command line, taken apart.
struct Invocation {
  const Command* command = nullptr;
  Options options;
  std::vector<std::string> operands;      ///< The words that are no options.
  std::vector<std::string> after_dashes;  ///< The words after `--`.
};

struct Command {
  std::string_view name;
  std::string_view usage;    ///< What follows the name, such as "OUT.h5 DATASET".
  std::string_view summary;  ///< One line.
  std::string_view examples;
  std::vector<OptionSpec> options;
  std::size_t least_operands = 0;
  std::size_t most_operands = 0;
  /// Throws InputError for bad input, Interrupted after a signal, anything else for a failure.
  void (*run)(const Invocation&) = nullptr;
};

/// Runs the command that the first word names, as `main` does, but lets exceptions through.
void run_command_line(const std::vector<std::string>& words);

/// The options of a command that takes a job: its job file's, if one is named, under its flags.
/// Throws InputError if the output would replace the job file or the model.
Options job_options(const Invocation& invocation);

/// The rows of `job_option_table` with these names.
std::vector<OptionSpec> job_option_specs(const std::vector<std::string_view>& names);

Command run_command();
Command audit_command();
Command continue_command();
Command plot_command();
Command show_command();
Command export_command();
Command list_command();
Command explain_command();
Command papers_command();
Command submit_command();
Command merge_command();

}  // namespace bifsweep
