#pragma once

#include "tools/plot/drawing/layout.hpp"

namespace bifsweep::plot {

using Line = std::vector<Point>;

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

/// The notes for which there is room, each with the centre of its text, clear of the other notes
/// and as far as can be of the panel's curves.
std::vector<Note> place_notes(const Panel& panel, const Projection& projection);

}  // namespace bifsweep::plot
