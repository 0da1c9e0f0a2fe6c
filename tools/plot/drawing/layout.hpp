#pragma once

#include "tools/plot/drawing/figure.hpp"
#include "tools/plot/drawing/text.hpp"

// Lengths are in the pixels of a figure at its natural size, from its lower left corner.

namespace bifsweep::plot {

inline constexpr double figure_border = 12;

struct Rectangle {
  Range x;
  Range y;

  Point centre() const { return {x.low + x.width() / 2, y.low + y.width() / 2}; }
};

struct PanelPlace {
  Rectangle frame;
  std::vector<Tick> x_ticks;
  std::vector<Tick> y_ticks;
  std::vector<std::string> title_lines;
  std::string x_label;
  std::vector<std::string> y_label_lines;
  double y_label_at = 0;  ///< Of the last of them.
};

struct PlacedEntry {
  LegendEntry entry;
  Point at;  ///< The left end of its sample.
};

struct Layout {
  Point size;
  double zoom = 1;  ///< The picture's pixels for each natural one.
  std::vector<std::string> title_lines;
  std::vector<PanelPlace> panels;
  std::vector<PlacedEntry> legend;
  Rectangle bar;
  std::vector<std::string> bar_label_lines;
};

/// The room for a figure, in the picture's pixels. The figure chooses what is left open.
struct Sheet {
  std::optional<double> width;
  std::optional<double> height;
  /// Without it, text and lines grow or shrink so that the figure fills the width and the height.
  std::optional<double> zoom;
};

/// Throws InputError if the text leaves no room for the panels.
Layout lay_out(const Figure& figure, const Sheet& sheet);

}  // namespace bifsweep::plot
