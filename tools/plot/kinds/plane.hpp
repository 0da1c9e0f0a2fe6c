#pragma once

#include "tools/plot/data/source.hpp"
#include "tools/plot/drawing/figure.hpp"

// What a phase portrait or a cobweb has besides orbits. `x` and `y` are indices of variables.

namespace bifsweep::plot {

/// The fixed points of the view's scheme in its first cell, as marks by stability; where the
/// schemes share a panel, the equation's equilibria. None if the file has none.
std::vector<Curve> fixed_point_marks(const Source& source, const View& view, std::size_t x,
                                     std::size_t y);

/// Adds the curves on which each of two variables stands still, under the model or the scheme.
void add_nullclines(const Source& source, const View& view, Nullclines whose, std::size_t x,
                    std::size_t y, Panel& panel);

/// Adds short arrows along the flow of a model of two variables.
void add_direction_field(const Source& source, const View& view, std::size_t x, std::size_t y,
                         Panel& panel);

}  // namespace bifsweep::plot
