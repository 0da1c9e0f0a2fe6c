#pragma once

#include "models/ode/attachments.hpp"

namespace bifsweep::ode {

/// A file's lines, with continued ones joined and comments removed.
struct Lines {
  std::string description;       ///< The first comment that has words in it.
  std::vector<Line> statements;  ///< Up to `done`.
  std::vector<Line> directives;  ///< What follows each `#:`, wherever it stands.
  /// If another word than `done` has ended the model: a note for errors, to say so.
  std::string early_end;
};

/// The lines of included files stand in place of their `#include`.
Lines split_lines(std::string_view text, Attachments& files, Messages& messages);

/// Whether a line is words or a rule, with nothing of a formula in it. XPPAUT skips such lines.
bool is_prose(std::string_view line);

}  // namespace bifsweep::ode
