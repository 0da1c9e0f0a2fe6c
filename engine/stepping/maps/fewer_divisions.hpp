#pragma once

#include "engine/box.hpp"
#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// A map's `next` with nested fractions brought over one denominator, since a division takes as
/// long as ten products. It holds for orbits that start in [0, bound] with the parameters in
/// `ranges`. A fraction is rewritten only where bounds prove that such orbits never turn negative,
/// and that nothing in the new form cancels, overflows or underflows.
State with_fewer_divisions(const State& next, const State& variables, double bound,
                           const State& parameters, const Box& ranges);

}  // namespace bifsweep
