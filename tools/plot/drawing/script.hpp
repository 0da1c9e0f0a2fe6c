#pragma once

#include "tools/plot/drawing/picture.hpp"

namespace bifsweep::plot {

/// Takes a file's name and its bytes.
using FileSink = std::function<void(const std::string&, const std::string&)>;

/// The gnuplot script that draws the figure. It holds the curves' data; each raster goes to `save`,
/// under a name that begins as the picture's does.
std::string gnuplot_script(const Figure& figure, const Picture& picture, const FileSink& save);

}  // namespace bifsweep::plot
