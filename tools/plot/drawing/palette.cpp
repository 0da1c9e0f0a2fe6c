#include "tools/plot/drawing/palette.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace bifsweep::plot {
namespace {

Colour along(std::span<const Colour> stops, double share) {
  const double place = std::clamp(share, 0.0, 1.0) * static_cast<double>(stops.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  return blend(stops[below], stops[below + 1], place - static_cast<double>(below));
}

}  // namespace

Colour blend(Colour from, Colour to, double share) {
  Colour mixed = 0;
  for (const int shift : {0, 8, 16}) {
    const double low = (from >> shift) & 0xff;
    const double high = (to >> shift) & 0xff;
    mixed |= static_cast<Colour>(std::lrint(low + share * (high - low))) << shift;
  }
  return mixed;
}

Colour line_colour(std::size_t index) {
  constexpr std::array<Colour, line_colour_count> colours{blue,   vermilion, green,    orange,
                                                          purple, sky,       dark_grey};
  return colours[index % colours.size()];
}

Colour area_colour(std::size_t index) {
  // Okabe and Ito's, then five of Paul Tol's muted set.
  constexpr std::array<Colour, area_colour_count> colours{blue,     orange,    green,    purple,
                                                          sky,      vermilion, yellow,   0x332288,
                                                          0x882255, 0x999933,  0x117733, 0xeeddaa};
  return colours[index % colours.size()];
}

Colour sequential_colour(double share) {
  constexpr std::array<Colour, 5> viridis{0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xfde725};
  return along(viridis, share);
}

Colour dark_diverging_colour(double share) {
  constexpr std::array<Colour, 5> stops{sky, blue, 0x282830, vermilion, orange};
  return along(stops, share);
}

Colour diverging_colour(double share) {
  // ColorBrewer's RdBu.
  constexpr std::array<Colour, 7> stops{0x053061, 0x2f79b5, 0x92c5de, 0xf7f7f7,
                                        0xf4a582, 0xc13639, 0x67001f};
  return along(stops, share);
}

}  // namespace bifsweep::plot
