#pragma once

#include <string_view>

#include "tools/plot/drawing/figure.hpp"

// Pieces of gnuplot's language.

namespace bifsweep::plot {

/// A string expression for exactly these bytes, in which gnuplot substitutes nothing.
std::string quoted(std::string_view bytes);

/// The same for a file in the working folder, which its name cannot turn into a pipe.
std::string quoted_file(const std::string& name);

/// As valid UTF-8 on one line, which is what the fonts and SVG can take.
std::string printable(std::string_view text);

/// So that enhanced text shows exactly these characters.
std::string with_escapes(std::string_view text);

std::string colour_syntax(Colour colour);
std::string line_syntax(const Style& style, double zoom);

/// The point types that make up a marker, one over the other, each with its size and colour.
std::vector<std::string> marker_syntax(const Style& style, double point_size_per_pixel);

std::string ticks_syntax(const std::vector<Tick>& ticks);

}  // namespace bifsweep::plot
