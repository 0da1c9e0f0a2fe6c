#pragma once

#include "tools/plot/data/source.hpp"
#include "tools/plot/drawing/figure.hpp"

// What the diagrams against one axis share. The orbits from several starts go into one diagram,
// which then shows each attractor.

namespace bifsweep::plot {

/// The most panels that stand on one horizontal scale.
inline constexpr std::size_t most_rows = 6;

class Diagram {
 public:
  explicit Diagram(const Source& source);

  const Source& source() const { return *source_; }
  std::size_t axis() const { return axes_.front(); }
  Indices starts() const { return {axes_.begin() + 1, axes_.end()}; }
  bool has_starts() const { return axes_.size() > 1; }
  /// The axis, and then the starts.
  const Indices& axes() const { return axes_; }
  const Scale& x() const { return x_; }

  /// One for each stack of panels, with at most `most` cells along the axis, and as many of the
  /// starts as a survey can afford.
  std::vector<View> views(std::size_t most) const;
  /// An empty one for a view.
  Panel panel(const View& view) const;
  /// Makes a figure of stacks with rows of these heights, and a key to the starts' colours.
  Figure figure(const std::vector<double>& stack) const;

  /// From 0 for the least start to 1 for the greatest, given a cell's index along each axis.
  float hue(std::span<const std::size_t> cell) const;

 private:
  void add_key(Figure& figure) const;

  const Source* source_;
  Indices axes_;
  Scale x_;
};

/// Whether the free axes are one parameter, perhaps short ones for panels, and a few starts.
bool is_diagram_of_starts(const Source& source);

/// Marks the foot of the panel, whose scales must be set, in the view's cells that have no value.
/// `otherwise` is the entry for those whose orbit did not fail; they get no mark without a label.
void mark_missing(const Source& source, const View& view, std::size_t axis,
                  const std::vector<double>& values, const LegendEntry& otherwise, Panel& panel);

}  // namespace bifsweep::plot
