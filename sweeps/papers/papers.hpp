#pragma once

#include <span>
#include <string>
#include <vector>

#include "models/embedded_file.hpp"

// The papers whose figures `bifsweep papers` reproduces. Each is a folder here: job files, and a
// manifest, figures.txt, that gives each figure's caption and the commands that make it.

namespace bifsweep {

/// Every file in those folders. The build defines it.
std::span<const EmbeddedFile> paper_files();

/// One call of bifsweep.
struct PaperStep {
  std::string text;  ///< As a user would type it, after the program's name.
  std::vector<std::string> words;
  std::string output;  ///< The file after `-o` or `>`.
  bool prints = false;
};

/// CSV files of `export` side by side, with a row for each value of one of their columns.
struct PaperTable {
  std::vector<std::string> files;
  std::string row_column;
};

/// A figure or a table.
struct Exhibit {
  std::string name;
  std::string caption;
  std::vector<PaperStep> steps;
  std::vector<PaperTable> tables;
};

struct Paper {
  std::string name;
  std::string letter;  ///< Which its files' names begin with.
  std::string title;
  std::string citation;
  std::vector<EmbeddedFile> inputs;  ///< Named without their folder.
  std::vector<Exhibit> exhibits;
};

std::vector<Paper> all_papers();

}  // namespace bifsweep
