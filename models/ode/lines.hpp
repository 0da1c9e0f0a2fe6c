#pragma once

#include "models/ode/source.hpp"

namespace bifsweep::ode {

/// A file's lines, with continued ones joined and comments removed.
struct Lines {
  std::string description;       ///< The first comment that has words in it.
  std::vector<Line> statements;  ///< Up to `done`.
  std::vector<Line> directives;  ///< What follows each `#:`, wherever it stands.
};

Lines split_lines(std::string_view text, Messages& messages);

/// Whether a line is words or a rule, with nothing of a formula in it. XPPAUT skips such lines.
bool is_prose(std::string_view line);

}  // namespace bifsweep::ode
