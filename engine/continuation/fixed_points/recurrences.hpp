#pragma once

#include "engine/continuation/fixed_points/branch_search.hpp"
#include "engine/stepping/orbit/orbit.hpp"

namespace bifsweep::continuation {

/// The stretches after which orbits come nearest to repeating themselves, for each period from 2
/// on. An orbit that has settled on a cycle gives that; a chaotic one, the unstable cycles that it
/// passes; one on an invariant circle, the cycles of the tongues beside it. The orbits begin at
/// the start and beside the fixed points of `sections`, at `count` values of the one free
/// parameter.
std::vector<Recurrence> find_recurrences(const Problem& problem, const OrbitSolver& solver,
                                         const Setting& setting,
                                         const std::vector<Section>& sections, int count);

}  // namespace bifsweep::continuation
