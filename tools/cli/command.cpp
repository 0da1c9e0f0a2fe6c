#include "tools/cli/command.hpp"

#include <algorithm>
#include <iostream>

#include "engine/errors.hpp"
#include "models/text.hpp"
#include "sweeps/store/files.hpp"
#include "sweeps/version.hpp"
#include "tools/cli/help.hpp"
#include "tools/cli/parser.hpp"
#include "tools/cli/progress.hpp"
#include "tools/cli/warnings.hpp"

namespace bifsweep {
namespace {

std::vector<Command> all_commands() {
  return {run_command(),    audit_command(),  continue_command(), plot_command(),
          show_command(),   export_command(), list_command(),     explain_command(),
          papers_command(), submit_command(), merge_command()};
}

const Command& find_command(const std::vector<Command>& commands, const std::string& name) {
  std::vector<std::string> known;
  for (const Command& command : commands) {
    if (command.name == name) return command;
    known.emplace_back(command.name);
  }
  const std::string hint = suggestion(name, known);
  throw InputError("unknown command '" + name + "'" +
                   (hint.empty() ? "; the commands are " + listed(known) : hint));
}

void check_operands(const Command& command, Invocation& invocation) {
  // Only a command that passes words on to another program gives `--` a meaning of its own.
  if (command.usage.find("-- ") == std::string_view::npos) {
    invocation.operands.insert(invocation.operands.end(), invocation.after_dashes.begin(),
                               invocation.after_dashes.end());
  }
  const std::string usage =
      "usage: bifsweep " + std::string(command.name) + " " + std::string(command.usage);
  if (invocation.operands.size() < command.least_operands)
    throw InputError("too few arguments; " + usage);
  if (invocation.operands.size() > command.most_operands) {
    throw InputError("unexpected argument '" + invocation.operands[command.most_operands] + "'; " +
                     usage);
  }
}

void require_job_file(const std::string& path) {
  const std::string start = "'" + path + "' stands where a job file would";
  const std::string lower = lower_case(path);
  if (lower.ends_with(".ode") || lower.ends_with(".xml") || lower.ends_with(".sbml")) {
    throw InputError(start + "; a model is given as --model " + path);
  }
  if (file_exists(path) || path.find_first_of("./") < path.find('=')) return;
  throw InputError(start + ", and there is no such file; a model is given as --model NAME, and " +
                   "an option's values are joined by commas");
}

/// Not even with --force, which scripts give by habit.
void refuse_to_replace(const std::string& input, const std::string& role, const Options& options) {
  const Setting* output = options.find("output");
  if (output == nullptr || !is_same_file(input, output->value) || is_hdf5_file(input)) return;
  throw InputError(output->where + ": " + output->value + " is the " + role +
                   " itself; name another output");
}

}  // namespace

void run_command_line(const std::vector<std::string>& words) {
  const std::vector<Command> commands = all_commands();
  if (words.empty()) throw InputError("no command was given\n\n" + program_help(commands));
  const std::string& first = words.front();
  const bool wants_help = first == "--help" || first == "-h" || first == "help";
  if (const std::size_t most = wants_help ? 2 : 1;
      (wants_help || first == "--version") && words.size() > most) {
    throw InputError("unexpected argument '" + words[most] + "' after " + first);
  }
  if (first == "--version") {
    std::cout << "bifsweep " << program_version() << '\n';
  } else if (wants_help) {
    std::cout << (words.size() > 1 ? command_help(find_command(commands, words[1]))
                                   : program_help(commands));
  } else {
    const Command& command = find_command(commands, first);
    Invocation invocation = parse_arguments(command, {words.begin() + 1, words.end()});
    if (invocation.options.flag("help")) {
      std::cout << command_help(command);
      return;
    }
    check_operands(command, invocation);
    warn_of_repeats(invocation);
    const ProgressDisplay display(command.name, invocation.options.flag("quiet"));
    command.run(invocation);
  }
}

Options job_options(const Invocation& invocation) {
  Options options = invocation.options;
  for (const std::string& path : invocation.operands) {
    require_job_file(path);
    options = overridden(without_foreign_keys(read_job_file(path), *invocation.command), options);
    refuse_to_replace(path, "job file", options);
  }
  if (const auto model = options.value("model")) refuse_to_replace(*model, "model", options);
  if (options.flag("quiet") && !invocation.options.flag("quiet")) ProgressDisplay::silence();
  return options;
}

std::vector<OptionSpec> job_option_specs(const std::vector<std::string_view>& names) {
  std::vector<OptionSpec> specs;
  for (const OptionSpec& spec : job_option_table()) {
    if (std::ranges::count(names, spec.name) > 0) specs.push_back(spec);
  }
  return specs;
}

}  // namespace bifsweep
