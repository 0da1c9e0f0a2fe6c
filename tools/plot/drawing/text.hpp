#pragma once

#include <string>
#include <string_view>
#include <vector>

// The room that text takes, in the pixels of a figure at its natural size.

namespace bifsweep::plot {

inline constexpr double tick_font = 16;
inline constexpr double text_font = 18;
inline constexpr double title_font = 20;
inline constexpr double note_font = 15;
inline constexpr double line_spacing = 1.3;

/// An estimate, on the wide side for most fonts.
double text_width(std::string_view text, double font);

/// In lines of at most that width, as far as its spaces allow.
std::vector<std::string> lines_of(const std::string& text, double font, double width);

}  // namespace bifsweep::plot
