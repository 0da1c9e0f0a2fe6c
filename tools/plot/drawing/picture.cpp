#include "tools/plot/drawing/picture.hpp"

#include <cmath>

namespace bifsweep::plot {
namespace {

constexpr double points_per_inch = 72;

/// What journals ask of a raster; the pixel of CSS; and ours, which gives a PDF labels of 9 points.
double pixels_per_inch(Format format) {
  return format == Format::png ? 300 : format == Format::svg ? 96 : 144;
}

}  // namespace

Sheet sheet_of(const Picture& picture) {
  Sheet sheet{picture.size.width, picture.size.height};
  if (!picture.size.font_points) return sheet;
  const double inch = pixels_per_inch(picture.format);
  for (std::optional<double>* edge : {&sheet.width, &sheet.height}) {
    if (*edge) **edge *= inch;
  }
  sheet.zoom = *picture.size.font_points / points_per_inch * inch / text_font;
  return sheet;
}

std::string terminal_syntax(Format format, const Layout& layout) {
  const auto edge = [&](double length) {
    const double pixels = length * layout.zoom;
    return format == Format::pdf ? format_number(pixels / pixels_per_inch(format), 6) + "in"
                                 : format_number(std::round(pixels));
  };
  const std::string size = " size " + edge(layout.size.x) + "," + edge(layout.size.y);
  if (format == Format::png) return "pngcairo" + size + " fontscale 0.75 dashlength 2";
  if (format == Format::svg)
    return "svg" + size + " fixed dashlength " + format_number(1.3 * layout.zoom, 6);
  return "pdfcairo" + size + " fontscale 0.375 dashlength 1.7 pointscale 0.58";
}

}  // namespace bifsweep::plot
