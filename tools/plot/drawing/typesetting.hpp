#pragma once

#include <map>
#include <string>
#include <vector>

namespace bifsweep::plot {

/// Sets a model's names as a paper would: "beta" as a Greek letter, "a12" with a subscript.
class Typesetter {
 public:
  explicit Typesetter(const std::vector<std::string>& names);

  /// The text in gnuplot's enhanced mode, in which all but the names stand for themselves.
  std::string markup(const std::string& text) const;
  /// Whether the text is one of the names, and is set as one letter with at most a short subscript.
  bool is_short(const std::string& text) const;

 private:
  std::map<std::string, std::string> latex_;  ///< By name.
};

}  // namespace bifsweep::plot
