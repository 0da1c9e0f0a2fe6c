#include "sweeps/papers/papers.hpp"

#include <algorithm>
#include <sstream>

#include "models/text.hpp"

namespace bifsweep {
namespace {

/// Split at spaces outside single quotes.
std::vector<std::string> words_of(const std::string& line) {
  std::vector<std::string> words(1);
  bool is_quoted = false;
  for (const char character : line) {
    if (character == '\'') {
      is_quoted = !is_quoted;
    } else if (character == ' ' && !is_quoted) {
      words.emplace_back();
    } else {
      words.back() += character;
    }
  }
  return words;
}

/// A step ends in `-o FILE` or `> FILE`.
PaperStep read_step(const std::string& line) {
  PaperStep step{.text = line, .words = words_of(line)};
  const std::string& sign = step.words.at(step.words.size() - 2);
  step.output = step.words.back();
  step.prints = sign != "-o";
  if (step.prints) step.words.resize(step.words.size() - 2);
  return step;
}

/// "a.csv b.csv by COLUMN".
PaperTable read_table(const std::string& line) {
  const std::vector<std::string> words = words_of(line);
  return {{words.begin(), words.end() - 2}, words.back()};
}

void add_entry(const std::string& key, const std::string& value, Paper& paper) {
  if (key == "letter") {
    paper.letter = value;
  } else if (key == "title") {
    paper.title = value;
  } else if (key == "citation") {
    paper.citation = value;
  } else if (key == "exhibit") {
    paper.exhibits.push_back({.name = value});
  } else if (key == "caption" && !paper.exhibits.empty()) {
    paper.exhibits.back().caption = value;
  } else if (key == "bifsweep" && !paper.exhibits.empty()) {
    paper.exhibits.back().steps.push_back(read_step(value));
  } else if (key == "table" && !paper.exhibits.empty()) {
    paper.exhibits.back().tables.push_back(read_table(value));
  } else {
    throw std::logic_error("the manifest of " + paper.name + " has a stray '" + key + "'");
  }
}

/// An entry is a key and its value; an indented line continues the one before.
void read_manifest(std::string_view text, Paper& paper) {
  std::vector<std::string> entries;
  std::istringstream lines{std::string(text)};
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(' ') && !entries.empty()) {
      entries.back() += " " + std::string(trimmed(line));
    } else if (!line.empty()) {
      entries.push_back(line);
    }
  }
  for (const std::string& entry : entries) {
    const std::size_t space = entry.find(' ');
    add_entry(entry.substr(0, space), entry.substr(space + 1), paper);
  }
}

}  // namespace

std::vector<Paper> all_papers() {
  std::vector<Paper> papers;
  for (const EmbeddedFile& file : paper_files()) {
    const std::size_t slash = file.name.find('/');
    const std::string folder(file.name.substr(0, slash));
    if (papers.empty() || papers.back().name != folder) papers.push_back({.name = folder});
    const std::string_view name = file.name.substr(slash + 1);
    if (name == "figures.txt") {
      read_manifest(file.text, papers.back());
    } else {
      papers.back().inputs.push_back({name, file.text});
    }
  }
  return papers;
}

}  // namespace bifsweep
