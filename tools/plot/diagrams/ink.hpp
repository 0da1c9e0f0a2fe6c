#pragma once

#include <map>

#include "tools/plot/diagrams/diagram.hpp"
#include "tools/plot/drawing/density.hpp"

namespace bifsweep::plot {

/// Paints orbits against an axis. Chaos fills its cell's strip. An orbit that keeps to a few levels
/// is joined to its neighbours, so that a branch is a line however few the cells, and a jump is
/// not.
class DiagramInk {
 public:
  DiagramInk(const Diagram& diagram, const View& view, const Canvas& canvas);

  /// Every `stride`th of the samples of the orbit in a cell, given its index along each axis.
  void add_samples(std::span<const std::size_t> cell, std::span<const double> samples,
                   std::size_t stride);
  /// Numbers that stand for a whole orbit, such as its extremes.
  void add_summary(std::span<const std::size_t> cell, std::span<const double> values);
  Raster finish();

 private:
  struct Level {
    double height;  ///< As a fraction of the scale.
    float weight;
  };
  using Levels = std::vector<Level>;
  using Branches = std::map<std::size_t, Levels>;  ///< Of one start, by the cell along the axis.

  double across(std::size_t cell) const { return canvas_.x.fraction(axis_.at(cell)); }
  Levels levels_of(std::span<const double> samples, std::size_t stride) const;
  Levels& levels_in(std::span<const std::size_t> cell);
  void join(const Branches& branches, std::size_t cell, Level level, int way, float hue);

  const Diagram& diagram_;
  const Axis& axis_;
  Canvas canvas_;
  std::size_t cell_count_;
  bool joins_;
  Density density_;
  std::map<Indices, Branches> starts_;
  std::size_t strip_cell_ = SIZE_MAX;  ///< The last one, whose columns are kept.
  Density::Columns strip_;
  double scatter_ = 0;  ///< Where in its strip the last sample went.
};

/// The painter of values over [dataset][cell] of a view with several starts.
std::function<Raster(const Canvas&)> summary_painter(
    const Diagram& diagram, const View& view, const std::vector<std::vector<double>>& values);

}  // namespace bifsweep::plot
