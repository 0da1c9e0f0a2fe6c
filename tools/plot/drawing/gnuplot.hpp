#pragma once

#include "tools/plot/drawing/script.hpp"

namespace bifsweep::plot {

/// Where a figure goes.
struct Destination {
  std::string path;
  PictureSize size;
  bool keeps_script = false;  ///< Beside the picture, with its data.
};

/// Throws InputError unless a picture can be written there.
void check_destination(const Destination& destination);

/// Has gnuplot draw the figure. If that fails, no file is made or changed.
void draw(const Figure& figure, const Destination& destination);

}  // namespace bifsweep::plot
