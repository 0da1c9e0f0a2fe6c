#pragma once

#include <set>
#include <string>
#include <vector>

// Setting a whole scheme in LaTeX, where formulas share their symbols and must fit a page.

namespace bifsweep {

/// Gives each of a set of names a symbol of its own.
class LatexSymbols {
 public:
  explicit LatexSymbols(const std::vector<std::string>& names);

  /// The letter that counts the steps: n, unless a name has it.
  const std::string& counter() const { return counter_; }
  /// As `latex_name`, but spelled out where two names would look alike, as lam and lambda do.
  std::string operator()(const std::string& name, const std::string& index = "") const;

 private:
  std::string counter_ = "n";
  std::set<std::string> spelled_out_;
};

/// The right side of a row of align*, broken before + and - to fit an article's page. A fraction
/// stays whole.
std::string broken_into_lines(const std::string& formula);

}  // namespace bifsweep
