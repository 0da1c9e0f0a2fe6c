#pragma once

#include "engine/continuation/cycles/cycle_search.hpp"

namespace bifsweep::continuation {

/// The curves through the points of periodic orbits that searches along lines have found, each
/// once. `plane` has both parameters free.
void add_cycle_curves(const Setting& plane, const std::vector<const CycleSearch*>& lines,
                      Diagram& diagram);

}  // namespace bifsweep::continuation
