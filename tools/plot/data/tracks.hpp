#pragma once

#include <span>

#include "tools/plot/data/reading.hpp"

namespace bifsweep::plot {

/// One fixed point as it moves along an axis: its rows, in order, in arrays over [cell][point].
using Track = Indices;

/// Joins each cell's points to the nearest ones of the cell before. `states` is
/// [cell][point][variable], with NaN for no point, and `cells` gives their order along the axis.
std::vector<Track> link_points(std::span<const double> states, const Indices& cells,
                               std::size_t point_count, std::size_t dimension);

}  // namespace bifsweep::plot
