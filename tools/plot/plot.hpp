#pragma once

#include "tools/plot/drawing/gnuplot.hpp"
#include "tools/plot/request.hpp"

namespace bifsweep::plot {

/// The words of `--kind`.
std::vector<std::string> kind_names();

/// Draws the result at `path`, together with the one at `under` if that is not empty.
void plot_result(const std::string& path, const std::string& under, Request request,
                 const Destination& destination);

}  // namespace bifsweep::plot
