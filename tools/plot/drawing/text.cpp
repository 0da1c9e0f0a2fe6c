#include "tools/plot/drawing/text.hpp"

namespace bifsweep::plot {

double text_width(std::string_view text, double font) {
  double ems = 0;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    if ((byte & 0xc0) == 0x80) continue;
    const bool is_narrow =
        std::string_view(" iljtfr.,:;'()|-").find(character) != std::string::npos;
    const bool is_wide =
        byte > 0x7f || std::string_view("mwMW=+@%").find(character) != std::string::npos;
    ems += is_narrow ? 0.35 : is_wide ? 0.88 : 0.63;
  }
  return ems * font;
}

std::vector<std::string> lines_of(const std::string& text, double font, double width) {
  constexpr std::size_t most_lines = 8;
  std::vector<std::string> lines(text.empty() ? 0 : 1);
  for (const char character : text) {
    if (character == '\n') {
      lines.emplace_back();
      continue;
    }
    std::string& line = lines.back() += character;
    const std::size_t space = line.rfind(' ');
    if (space == std::string::npos || text_width(line, font) <= width) continue;
    std::string rest = line.substr(space + 1);
    line.erase(space);
    lines.push_back(std::move(rest));
  }
  if (lines.size() > most_lines) {
    lines.resize(most_lines);
    lines.back() += "…";
  }
  return lines;
}

}  // namespace bifsweep::plot
