#pragma once

#include <string>
#include <vector>

namespace bifsweep::plot {

/// Variables whose names differ only in a number at the end, which counts up: u1, u2, u3.
struct VariableArray {
  std::string stem;
  long first = 0;                      ///< The number of the first.
  std::vector<std::size_t> variables;  ///< Their places among the names.

  /// Such as "u[1..50]".
  std::string name() const;
  /// Whether there are too many to show one by one.
  bool is_long() const { return variables.size() >= 8; }
};

/// Those of three or more, in the order of the names.
std::vector<VariableArray> arrays_among(const std::vector<std::string>& names);

}  // namespace bifsweep::plot
