#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "engine/errors.hpp"
#include "models/text.hpp"
#include "sweeps/driver/stopwatch.hpp"
#include "sweeps/store/files.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/papers_index.hpp"
#include "tools/cli/table.hpp"

namespace bifsweep {
namespace {

namespace fs = std::filesystem;

/// The commands name their files as a user in that folder would.
class InFolder {
 public:
  explicit InFolder(const std::string& folder) {
    std::error_code error;
    before_ = fs::current_path(error);
    fs::create_directories(folder, error);
    if (!error) fs::current_path(folder, error);
    if (error) throw InputError("cannot write to the folder " + folder + ": " + error.message());
  }
  InFolder(const InFolder&) = delete;
  InFolder& operator=(const InFolder&) = delete;
  ~InFolder() {
    std::error_code ignored;
    fs::current_path(before_, ignored);
  }

 private:
  fs::path before_;
};

/// What is printed while it lives.
class Captured {
 public:
  Captured() : before_(std::cout.rdbuf(text_.rdbuf())) {}
  Captured(const Captured&) = delete;
  Captured& operator=(const Captured&) = delete;
  ~Captured() { std::cout.rdbuf(before_); }

  std::string text() const { return text_.str(); }

 private:
  std::ostringstream text_;
  std::streambuf* before_;
};

void write_file(const std::string& path, std::string_view text) {
  std::ofstream file(path);
  if (!file)
    throw InputError("cannot write " + path + ": " + std::generic_category().message(errno));
  if (!(file << text).flush()) throw_write_error(path);
}

std::vector<Paper> chosen_papers(const std::vector<std::string>& names) {
  std::vector<Paper> chosen = all_papers();
  std::vector<std::string> known;
  for (const Paper& paper : chosen) known.push_back(paper.name);
  const auto is_named = [](const Paper& paper, const std::string& name) {
    return lower_case(name) == paper.name || lower_case(name) == paper.letter;
  };
  for (const std::string& name : names) {
    if (std::ranges::none_of(chosen, [&](const Paper& paper) { return is_named(paper, name); }))
      throw InputError("unknown paper '" + name + "'; there are " + listed(known));
  }
  std::erase_if(chosen, [&](const Paper& paper) {
    return !names.empty() &&
           std::ranges::none_of(names, [&](const auto& name) { return is_named(paper, name); });
  });
  return chosen;
}

void refuse_to_undo_changes(const Paper& paper, const std::string& folder) {
  for (const EmbeddedFile& input : paper.inputs) {
    const std::string path = folder + "/" + std::string(input.name);
    if (file_size(path) > 0 && read_small_file(path) != input.text) {
      throw InputError(path + " differs from the paper's own; give your version another name, or " +
                       "replace it with --force");
    }
  }
}

void run_step(const PaperStep& step, const Options& options) {
  std::vector<std::string> words = step.words;
  if (words.front() == "plot" && options.flag("no-plots")) return;
  if (step.output.ends_with(".h5")) {
    words.emplace_back("--quiet");
    if (options.flag("force")) words.emplace_back("--force");
    if (const auto threads = options.value("threads")) words.push_back("--threads=" + *threads);
  }
  const Captured printed;
  run_command_line(words);
  if (step.prints) write_file(step.output, printed.text());
}

void reproduce(const Paper& paper, const Options& options) {
  for (const EmbeddedFile& input : paper.inputs) write_file(std::string(input.name), input.text);
  for (const Exhibit& exhibit : paper.exhibits) {
    if (!options.flag("quiet")) std::cerr << paper.name + ": " + exhibit.name + "\n";
    for (const PaperStep& step : exhibit.steps) {
      throw_if_stopped();
      run_step(step, options);
    }
  }
}

/// Whether this run or an earlier one has made all its numbers.
bool is_reproduced(const Paper& paper) {
  return std::ranges::all_of(paper.exhibits, [](const Exhibit& exhibit) {
    return std::ranges::all_of(exhibit.steps, [](const PaperStep& step) {
      return step.words.front() == "plot" || file_size(step.output) > 0;
    });
  });
}

void reproduce_papers(const Invocation& invocation) {
  const Stopwatch watch;
  const Options& options = invocation.options;
  const std::vector<Paper> papers = chosen_papers(invocation.operands);
  const std::string folder = options.value("output").value_or("");
  if (folder.empty()) throw InputError("no folder is named; add -o DIR");
  for (const Paper& paper : papers) {
    if (!options.flag("force")) refuse_to_undo_changes(paper, folder);
  }
  const InFolder inside(folder);
  for (const Paper& paper : papers) reproduce(paper, options);

  std::vector<Paper> present = all_papers();
  std::erase_if(present, [](const Paper& paper) { return !is_reproduced(paper); });
  write_file("index.html", papers_index(present));
  if (options.flag("quiet")) return;
  std::cerr << "Wrote " + (fs::path(folder) / "index.html").string() + " in " +
                   format_duration(watch.seconds()) + ".\n";
}

}  // namespace

Command papers_command() {
  std::vector<OptionSpec> options{
      {"output", "DIR", "the folder for the job files, results, pictures and index.html", false,
       'o'},
      {"no-plots", "", "compute the numbers only, which needs no gnuplot"},
      {"force", "", "compute everything again, and replace job files that were changed"}};
  for (const OptionSpec& option : job_option_specs({"threads", "quiet"})) options.push_back(option);
  return {.name = "papers",
          .usage = "[crowding|dimitrov|gabbriellini|kono|kwessi ...] -o DIR",
          .summary = "Reproduce the figures and tables of five papers on nonstandard schemes",
          .examples = "bifsweep papers -o papers\nbifsweep papers kwessi -o papers\n",
          .options = options,
          .most_operands = all_papers().size(),
          .run = reproduce_papers};
}

}  // namespace bifsweep
