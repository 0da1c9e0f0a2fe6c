#pragma once

#include "engine/continuation/fixed_points/seeds.hpp"

namespace bifsweep::continuation {

/// The problem with its time held at 0. Its equilibria are guesses of a forced one's responses.
Problem frozen(Problem problem);

/// Adds a flow's periodic orbits and their points, or with two parameters the curves of those.
/// `setting` and `seeds` are those of its equilibria.
void add_periodic_orbits(const Problem& problem, const Setting& setting, const Seeds& seeds,
                         const ParallelFor& parallel_for, Diagram& diagram);

}  // namespace bifsweep::continuation
