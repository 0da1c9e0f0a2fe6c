#include "tools/cli/parser.hpp"

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>

#include "engine/errors.hpp"
#include "models/text.hpp"

namespace bifsweep {
namespace {

namespace po = boost::program_options;

po::options_description described(const Command& command) {
  po::options_description description;
  description.add_options()("help,h", "");
  for (const OptionSpec& option : command.options) {
    std::string names(option.name);
    if (option.letter != 0) names += std::string{',', option.letter};
    if (option.value_name.empty()) {
      description.add_options()(names.c_str(), "");
    } else {
      description.add_options()(names.c_str(), po::value<std::string>(), "");
    }
  }
  return description;
}

[[noreturn]] void refuse_unknown(const Command& command, const std::string& word) {
  std::vector<std::string> known;
  for (const OptionSpec& option : command.options) known.push_back("--" + std::string(option.name));
  const std::string name(command.name);
  const std::string typed = word.substr(0, word.find('='));
  // So short a name is more likely the model's, as in --dt 0.1, than a slip of the finger.
  const bool is_symbol =
      typed.starts_with("--") && typed.size() <= 4 && std::ranges::count(known, "--set") > 0;
  const std::string hint = is_symbol ? "; a value is given as --set " + typed.substr(2) + "=VALUE"
                                     : suggestion(typed, known);
  throw InputError(name + " has no option '" + word + "'" +
                   (hint.empty() ? "; see 'bifsweep " + name + " --help'" : hint));
}

std::string value_of(const po::option& option) {
  if (option.value.empty()) return "true";
  // Boost reads -o=OUT.h5 as the file "=OUT.h5".
  const bool has_sign = option.original_tokens.front().find('=') == 2;
  return option.value.front().substr(has_sign ? 1 : 0);
}

}  // namespace

Invocation parse_arguments(const Command& command, const std::vector<std::string>& words) {
  Invocation invocation{&command};
  const auto dashes = std::ranges::find(words, "--");
  if (dashes != words.end()) invocation.after_dashes.assign(dashes + 1, words.end());

  const po::options_description description = described(command);
  std::vector<po::option> found;
  try {
    // No abbreviations: a new option must never break a script that shortens an old one.
    found = po::command_line_parser(std::vector(words.begin(), dashes))
                .options(description)
                .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
                .allow_unregistered()
                .run()
                .options;
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
  for (const po::option& option : found) {
    if (option.unregistered) refuse_unknown(command, option.original_tokens.front());
    if (option.string_key.empty()) {
      invocation.operands.push_back(option.value.front());
    } else if (!option.value.empty() && option.value.front().starts_with("--") &&
               option.original_tokens.size() > 1) {
      throw InputError("--" + option.string_key + " needs a value before '" + option.value.front() +
                       "'");
    } else {
      invocation.options.add(option.string_key, value_of(option));
    }
  }
  return invocation;
}

}  // namespace bifsweep
