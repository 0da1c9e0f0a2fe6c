#pragma once

#include <span>

#include "sweeps/store/result_file.hpp"
#include "tools/plot/data/arrays.hpp"

// Long arrays of variables, in text that fits a terminal.

namespace bifsweep {

/// A table's columns for a state: one for each variable, but one for the whole of a long array.
class StateColumns {
 public:
  explicit StateColumns(const std::vector<std::string>& variables);

  std::vector<std::string> headings() const;
  /// An array reads as "0 to 1" with a sketch of its profile, or as "all 1".
  std::vector<std::string> cells(std::span<const double> state, int digits) const;
  bool has_arrays() const;

 private:
  std::vector<plot::VariableArray> columns_;  ///< A lone variable's stem is its name.
};

/// The file's job, with one line for the starts of each long array and one for its box.
std::string short_job_text(const ResultFile& file);

/// Of a file of one cell with a long array, a table of each scheme's last sample; else empty.
std::string last_profiles(const ResultFile& file);

}  // namespace bifsweep
