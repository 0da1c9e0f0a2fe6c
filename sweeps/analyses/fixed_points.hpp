#pragma once

#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

/// Adds what the job needs of: the equilibria and their proof, each scheme's q, and the fixed
/// points. They must come first, since the other analyses iterate with that q.
void add_fixed_point_analyses(Analyses& analyses, const Job& job, const Execution& execution);

}  // namespace bifsweep
