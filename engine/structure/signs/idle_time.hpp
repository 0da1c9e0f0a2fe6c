#pragma once

#include <optional>

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// `functions` without the time, if it does nothing in any of them once `parameters` have `values`,
/// as in a stimulus of height 0. A value that is the symbol itself stands for any. Only the parts
/// that hold the time are rewritten.
std::optional<State> without_idle_time(const State& functions, const State& parameters,
                                       const State& values);

}  // namespace bifsweep
