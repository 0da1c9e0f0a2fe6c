#pragma once

#include "tools/plot/data/source.hpp"

// Points with a negative population stay out of pictures, unless they are asked for.

namespace bifsweep::plot {

/// For each of the `count` rows of a table such as "branch", whether it is drawn.
std::vector<bool> drawn_rows(const Source& source, const std::string& table, std::size_t count);

/// A dataset over [cell][point] of the list "equilibrium" or "fixed_point", with NaN for the points
/// that are not drawn.
std::vector<double> read_drawn(const Source& source, const View& view, const std::string& list,
                               const std::string& dataset);

}  // namespace bifsweep::plot
