#include "tools/cli/help.hpp"

#include <sstream>

#include "tools/cli/table.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t page_width = 100;

/// "  term  text", with the text wrapped in a column of its own.
std::string entry(const std::string& term, std::string_view text, std::size_t column) {
  std::string lines;
  std::string line = "  " + term + " ";
  std::istringstream words{std::string(text)};
  for (std::string word; words >> word;) {
    if (line.size() + word.size() >= page_width) {
      lines += line + "\n";
      line.clear();
    }
    line.resize(std::max(line.size(), column - 1), ' ');
    line += " " + word;
  }
  return lines + line + "\n";
}

}  // namespace

std::string program_help(const std::vector<Command>& commands) {
  std::string text =
      "Usage: bifsweep COMMAND [options]\n\n"
      "Sweeps a model over its parameters and step sizes: orbits, fixed points, stability and\n"
      "bifurcations, of the equation and of its discretizations.\n\nCommands:\n";
  for (const Command& command : commands)
    text += entry(std::string(command.name), command.summary, 12);
  return text + "\nOptions:\n" + entry("--help", "this text; after a command, that command's", 14) +
         entry("--version", "the program's version", 14) + "\nExamples:\n" +
         indented(
             "bifsweep run --model budworm --scheme euler,heun,neds --vary r=0.3:4:2000 --set dt=1 "
             "-o budworm.h5\n"
             "bifsweep plot budworm.h5 -o budworm.png\n"
             "bifsweep audit --model mutualism --scheme euler,rk4,nsfd --set x=30,y=10\n"
             "bifsweep continue --model budworm --scheme ode,euler --vary r=0.3:4 --set dt=1 -o "
             "branches.h5");
}

std::string command_help(const Command& command) {
  std::string text = "Usage: bifsweep " + std::string(command.name) + " " +
                     std::string(command.usage) + "\n\n" + std::string(command.summary) +
                     "\n\nOptions:\n";
  for (const OptionSpec& option : command.options) {
    std::string term = option.letter != 0 ? std::string{'-', option.letter, ',', ' '} : "";
    term += "--" + std::string(option.name);
    if (!option.value_name.empty()) term += " " + std::string(option.value_name);
    text += entry(term, option.help, 30);
  }
  text += entry("-h, --help", "this text", 30);
  return command.examples.empty() ? text : text + "\nExamples:\n" + indented(command.examples);
}

}  // namespace bifsweep
