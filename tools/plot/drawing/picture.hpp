#pragma once

#include "tools/plot/drawing/layout.hpp"

namespace bifsweep::plot {

enum class Format { png, svg, pdf };

/// In pixels, with text that scales; or on paper, in inches, with text of a given size.
struct PictureSize {
  std::optional<double> width;
  std::optional<double> height;
  std::optional<double> font_points;  ///< Of the scales' labels. It puts the picture on paper.
};

struct Picture {
  std::string name;  ///< Of its file, without a folder.
  Format format = Format::png;
  PictureSize size;
};

Sheet sheet_of(const Picture& picture);

/// gnuplot's terminal, scaled so that font sizes and line widths count in the picture's pixels.
std::string terminal_syntax(Format format, const Layout& layout);

}  // namespace bifsweep::plot
