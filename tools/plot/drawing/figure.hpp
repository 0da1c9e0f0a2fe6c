#pragma once

#include <functional>
#include <optional>

#include "engine/numbers.hpp"
#include "tools/plot/drawing/palette.hpp"
#include "tools/plot/drawing/scale.hpp"

// What a picture shows, with no word about result files or gnuplot.

namespace bifsweep::plot {

struct Point {
  double x = 0;
  double y = 0;
};

/// Breaks a line.
inline constexpr Point gap{not_a_number, not_a_number};

enum class Dash { none, solid, dashed, dash_dot, dotted };
enum class Marker {
  none,
  disc,
  ring,
  square,
  open_square,
  triangle,
  wedge,
  diamond,
  cross,
  swatch
};

/// Lengths are in the pixels of a figure at its natural size.
struct Style {
  Colour colour = black;
  Dash dash = Dash::solid;
  double width = 2;
  Marker marker = Marker::none;
  double size = 10;

  bool operator==(const Style&) const = default;
};

inline Style marker_style(Colour colour, Marker marker, double size = 11) {
  return {.colour = colour, .dash = Dash::none, .marker = marker, .size = size};
}

struct Curve {
  std::string label;  ///< For the legend; may be empty.
  Style style;
  std::vector<Point> points;
  bool shows_direction = false;  ///< By an arrowhead on each unbroken line.
  /// Branches often coincide in a picture. The solid ones then lie on top, and only one of the
  /// dashed ones is drawn, since their dashes would fill each other's gaps.
  bool is_branch = false;
  std::string boundary;  ///< Such as "y = 0", for a line that is to have that boundary's colour.
};

/// Text beside a point.
struct Note {
  Point at;
  std::string text;
  bool is_essential = false;  ///< Else it is left out where it would lie on data.
};

/// Pixels, row by row from the bottom.
struct Raster {
  std::size_t width = 0;
  std::size_t height = 0;
  std::vector<Colour> pixels;
};

/// The raster that is wanted for a panel.
struct Canvas {
  Scale x;
  Scale y;
  std::size_t width = 0;
  std::size_t height = 0;
  double zoom = 1;  ///< Its pixels for each one of the figure at its natural size.
};

struct Panel {
  std::string title;
  std::string scheme;  ///< The label of the one scheme that it shows, if so.
  Scale x;
  Scale y;
  /// What lies under the curves. It is painted late and one panel at a time, to bound memory.
  std::function<Raster(const Canvas&)> paint;
  std::vector<Curve> curves;
  std::vector<Note> notes;
};

struct LegendEntry {
  std::string label;
  Style style;
};

inline LegendEntry swatch(const std::string& label, Colour colour) {
  return {label, marker_style(colour, Marker::swatch)};
}

struct ColourBar {
  std::string label;
  std::function<Colour(double)> colour_at;  ///< From 0 at its foot to 1 at its top.
  std::vector<Tick> ticks;                  ///< Likewise from 0 to 1.
  bool takes_limits = true;
};

struct Figure {
  std::string title;
  std::vector<Panel> panels;
  /// How many panels in succession belong in one row; 0 if any will do.
  std::size_t row_length = 0;
  /// The relative heights of the panels in succession that stand on one horizontal scale, from the
  /// top. Such a stack counts as one panel in `row_length` and `aspect`.
  std::vector<double> stack{1};
  double aspect = 0.8;  ///< A panel's height over its width.
  /// These come first in the legend, and then each other label that a curve has.
  std::vector<LegendEntry> legend;
  std::optional<ColourBar> bar;
  /// The names that are set as mathematics wherever they stand in its text.
  std::vector<std::string> symbols;
};

}  // namespace bifsweep::plot
