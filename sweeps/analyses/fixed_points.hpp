#pragma once

#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

/// Adds the choice of q, if the job has any. It must come first, since orbits are taken with that
/// q.
///
/// Returns the analysis that lists equilibria and fixed points, or null if the job wants none. It
/// belongs after the orbits, whose ends it checks its lists against.
std::unique_ptr<const Analysis> prepare_fixed_points(Analyses& analyses, const Job& job,
                                                     const Execution& execution);

}  // namespace bifsweep
