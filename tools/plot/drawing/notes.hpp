#pragma once

#include "tools/plot/drawing/clipping.hpp"

namespace bifsweep::plot {

struct PlacedNote {
  std::string text;
  Rectangle box;
  Line leader;  ///< From near its point to its box, if they are apart; else empty.
};

/// The notes for which there is room, clear of each other, of the panel's curves and of the detail
/// in its raster, which may be empty.
std::vector<PlacedNote> place_notes(const Panel& panel, const Projection& projection,
                                    const Raster& raster);

}  // namespace bifsweep::plot
