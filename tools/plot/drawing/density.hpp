#pragma once

#include "tools/plot/drawing/figure.hpp"

namespace bifsweep::plot {

/// Counts any number of points in bins finer than a canvas's pixels, and shades them by density.
/// The ink saturates, so a thin branch is a solid line and chaos beside it still shows its bands.
class Density {
 public:
  /// `dot` is the radius of a lone point, in natural pixels. With `has_hues`, each place gets the
  /// `dark_diverging_colour` of its points' mean hue.
  Density(const Canvas& canvas, double dot, bool has_hues = false);

  struct Ink {
    float weight;  ///< How many points it stands for.
    float hue;     ///< From 0 to 1.
  };

  /// The columns of bins from `first` up to `end`.
  struct Columns {
    std::size_t first = 0;
    std::size_t end = 0;
  };
  /// Those that a stretch of the horizontal scale, in fractions, touches.
  Columns columns(Range fractions) const;
  void add(Columns columns, double value, Ink ink = {1, 0});
  /// Its ends are in fractions of the scales.
  void add_line(Point from, Point to, Ink ink);

  /// Each column against its own points, as a distribution for each value of a parameter.
  Raster shaded_by_column();
  /// Each bin against the mean of those that are not empty.
  Raster shaded();

 private:
  void add_at(Columns columns, double fraction, Ink ink);
  Raster inked();

  Canvas canvas_;
  std::size_t fineness_;
  std::size_t width_;
  std::size_t height_;
  double radius_;
  std::vector<float> bins_;  ///< Column by column.
  std::vector<float> hues_;  ///< Their sum in each bin; or empty.
};

}  // namespace bifsweep::plot
