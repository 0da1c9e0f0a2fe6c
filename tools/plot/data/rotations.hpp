#pragma once

#include "tools/plot/data/limits.hpp"
#include "tools/plot/data/quantities.hpp"

namespace bifsweep::plot {

/// If the quantity is an angle, and one of the view's orbits has gone round, brings all the values
/// within one turn from 0 and returns the period. Else returns 0: a swing about 0 stays whole.
double wrap_rotations(const Source& source, const View& view, const Quantity& quantity,
                      std::vector<Trace>& traces);

}  // namespace bifsweep::plot
