#pragma once

#include <cstdint>

namespace bifsweep::plot {

/// 0xRRGGBB.
using Colour = std::uint32_t;

// Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
inline constexpr Colour blue = 0x0072b2;
inline constexpr Colour vermilion = 0xd55e00;
inline constexpr Colour green = 0x009e73;
inline constexpr Colour orange = 0xe69f00;
inline constexpr Colour purple = 0xcc79a7;
inline constexpr Colour sky = 0x56b4e9;
inline constexpr Colour yellow = 0xf0e442;
inline constexpr Colour black = 0x000000;

inline constexpr Colour white = 0xffffff;
inline constexpr Colour pale_grey = 0xdddddd;
inline constexpr Colour grey = 0x999999;
inline constexpr Colour dark_grey = 0x444444;

/// `from` at 0 and `to` at 1.
Colour blend(Colour from, Colour to, double share);

/// For the lines of a panel. The colours repeat after `line_colour_count`.
Colour line_colour(std::size_t index);
inline constexpr std::size_t line_colour_count = 7;

/// For the regions of a map; none is a grey. They repeat after `area_colour_count`.
Colour area_colour(std::size_t index);
inline constexpr std::size_t area_colour_count = 12;

/// From dark blue at 0 to yellow at 1, growing lighter.
Colour sequential_colour(double share);
/// For lines on white: from light blue at 0 through near black to orange at 1.
Colour dark_diverging_colour(double share);
/// From blue at 0 through white to red at 1.
Colour diverging_colour(double share);

}  // namespace bifsweep::plot
