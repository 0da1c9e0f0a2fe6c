#pragma once

#include <string_view>

#include "tools/plot/drawing/figure.hpp"

// Lengths are in the pixels of a figure at its natural size, from its lower left corner.

namespace bifsweep::plot {

inline constexpr double tick_font = 16;
inline constexpr double text_font = 18;
inline constexpr double title_font = 20;
inline constexpr double note_font = 15;
inline constexpr double line_spacing = 1.3;

struct Rectangle {
  Range x;
  Range y;

  Point centre() const { return {x.low + x.width() / 2, y.low + y.width() / 2}; }
};

struct PanelPlace {
  Rectangle frame;
  std::vector<Tick> x_ticks;
  std::vector<Tick> y_ticks;
  double y_label_at = 0;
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
};

/// With `pixels` given, text and lines grow or shrink so that the figure fills that size.
Layout lay_out(const Figure& figure, std::optional<Point> pixels);

/// Of the line, marker or swatch in a legend.
double sample_width(const Style& style);

/// An estimate, on the wide side for most fonts.
double text_width(std::string_view text, double font);

}  // namespace bifsweep::plot
