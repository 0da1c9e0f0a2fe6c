#pragma once

#include "tools/plot/drawing/layout.hpp"

namespace bifsweep::plot {

using Line = std::vector<Point>;

double distance(Point a, Point b);
Point between(Point a, Point b, double share);

/// A panel's scales on its frame.
struct Projection {
  const Scale& x;
  const Scale& y;
  Rectangle frame;

  /// From values to their place in the figure, and back.
  Point place(Point value) const;
  Point value(Point place) const;
  bool shows(Point value) const;
};

/// The unbroken parts of a line that lie in the frame, as values, without the points that are
/// within `grain` of the one before. gnuplot's own clipping overflows on a runaway orbit.
std::vector<Line> visible_lines(const std::vector<Point>& points, const Projection& projection,
                                double grain);

/// The points that lie in the frame, likewise thinned.
Line visible_points(const std::vector<Point>& points, const Projection& projection, double grain);

/// Places in the figure along a visible line, at most `longest` apart.
Line divided(const Line& line, const Projection& projection, double longest);

/// The corners, in the figure, of a triangle that shows the direction; none on a short line.
Line arrowhead_on(const Line& line, const Projection& projection);

}  // namespace bifsweep::plot
