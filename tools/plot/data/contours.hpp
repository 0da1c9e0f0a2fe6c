#pragma once

#include "tools/plot/drawing/figure.hpp"

namespace bifsweep::plot {

/// A function's values on a grid, `y` fastest.
struct Field {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> values;
};

/// The lines along which the field is zero, with gaps between them, by marching squares.
/// Crossings are interpolated; with `function` they are solved for, and those at poles left out.
std::vector<Point> zero_contours(const Field& field,
                                 const std::function<double(Point)>& function = nullptr);

}  // namespace bifsweep::plot
