#pragma once

#include <span>

#include "tools/plot/data/reading.hpp"

namespace bifsweep::plot {

/// Whether a change from one cell to the next is part of a steep line, and no jump to another:
/// a change `beside` it goes the same way, and is not much smaller.
bool carries_on(double change, double beside);

/// One fixed point as it moves along an axis: its rows, in order, in arrays over [cell][point].
using Track = Indices;

/// Joins each cell's points to the nearest ones of the cell before. `states` is
/// [cell][point][variable], with NaN for no point, and `cells` gives their order along the axis.
std::vector<Track> link_points(std::span<const double> states, const Indices& cells,
                               std::size_t point_count, std::size_t dimension);

}  // namespace bifsweep::plot
