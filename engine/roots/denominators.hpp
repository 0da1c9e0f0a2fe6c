#pragma once

#include "engine/expr/expr.hpp"

namespace bifsweep {

/// For each function, the logarithm of the least factor that rids it of its poles in `variables`,
/// as far as they come from divisions. It is there to be differentiated: the factor may be
/// negative.
State log_denominators(const State& functions, const State& variables);

}  // namespace bifsweep
