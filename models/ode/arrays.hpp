#pragma once

#include <functional>

#include "models/ode/source.hpp"

namespace bifsweep::ode {

struct Origin {
  enum class Form : std::uint8_t { plain_line, array_line, array_block };

  Form form = Form::plain_line;
  /// The statement's place in XPPAUT's order, in which a range such as [3..1] counts down.
  std::size_t rank = 0;
};

using StatementSink = std::function<void(const Snippet&, Origin)>;

/// Hands each statement in turn to `read`. A line with `[1..n]`, or a block from `%[1..n]` to `%`,
/// is repeated with the index put for `[j]`, `[j+1]` and the like, from the least index up.
void expand_arrays(const std::vector<Line>& lines, Messages& messages, const StatementSink& read);

}  // namespace bifsweep::ode
