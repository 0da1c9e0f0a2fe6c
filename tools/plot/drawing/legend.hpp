#pragma once

#include "tools/plot/drawing/layout.hpp"

namespace bifsweep::plot {

/// Sets the entries in centred rows at the foot of the figure, and returns the height they take.
double place_legend(const Figure& figure, Layout& layout);

/// Of an entry's line, marker or swatch.
double sample_width(const Style& style);

}  // namespace bifsweep::plot
