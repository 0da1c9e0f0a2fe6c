#pragma once

#include "engine/stepping/orbit/orbit.hpp"
#include "engine/stepping/orbit/variants.hpp"

namespace bifsweep {

/// Computes the orbits of `members`, which are indices of `cells`. The output already holds the
/// status of their starts.
void iterate(const Stepper& stepper, const Cells& cells, const std::vector<std::size_t>& members,
             const OrbitRequest& request, const OrbitOutput& output);

}  // namespace bifsweep
