#pragma once

#include "engine/continuation/cycles/orbit_curve.hpp"

namespace bifsweep::continuation {

/// The folds, doublings, torus and branch points along one step of a branch of periodic orbits, in
/// order; nothing if the step does not follow the branch.
///
/// A branch point has the type `symmetry_breaking`. It is a simple crossing if a multiplier crosses
/// 1, and not if the step is on the branch that turns there. A finding's `doubt` is that of the
/// parameter alone: how far it moves when every interval of the mesh is halved.
///
/// Where the step has strayed on to another branch, the one finding is the end `joins`, and its
/// node's context is a point of that branch.
std::optional<std::vector<Finding>> find_crossings(const OrbitCurve& curve, const Segment& step);

}  // namespace bifsweep::continuation
