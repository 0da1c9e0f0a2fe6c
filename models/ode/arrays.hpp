#pragma once

#include <functional>

#include "models/ode/source.hpp"

namespace bifsweep::ode {

/// Calls `read(statement, is_from_array)` for each statement in turn. A line with `[1..n]`, or a
/// block from `%[1..n]` to `%`, is repeated with the index put for `[j]`, `[j+1]` and the like.
void expand_arrays(const std::vector<Line>& lines, Messages& messages,
                   const std::function<void(const Snippet&, bool)>& read);

}  // namespace bifsweep::ode
