#include "tools/plot/drawing/syntax.hpp"

#include <array>
#include <bit>
#include <cstdio>

#include "models/text.hpp"

namespace bifsweep::plot {
namespace {

/// The bytes in the printable character that `text` begins with; 0 if it begins with none.
std::size_t character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length == 0) return lead >= ' ' && lead != 0x7f ? 1 : 0;
  if (length == 1 || length > 4 || length > text.size()) return 0;
  unsigned code = lead & (0x7fU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xc0) != 0x80) return 0;
    code = code << 6 | (next & 0x3f);
  }
  constexpr std::array least{0xa0U, 0x800U, 0x10000U};
  const bool is_reserved = (code >= 0xd800 && code < 0xe000) || (code & 0xfffe) == 0xfffe;
  return code >= least.at(length - 2) && code <= 0x10ffff && !is_reserved ? length : 0;
}

}  // namespace

std::string quoted(std::string_view bytes) {
  // Between single quotes nothing is special but the quote itself and the end of the line.
  std::string text = "'";
  for (const char byte : bytes) {
    text += byte == '\''   ? R"('."'".')"
            : byte == '\n' ? R"('."\n".')"
            : byte == '\r' ? R"('."\r".')"
                           : std::string(1, byte);
  }
  return text + "'";
}

std::string quoted_file(const std::string& name) { return quoted("./" + name); }

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    const bool is_control = static_cast<unsigned char>(text.front()) < 0x80;
    shown += length > 0 ? text.substr(0, length) : is_control ? " " : "�";
    text.remove_prefix(length > 0 ? length : 1);
  }
  return shown;
}

std::string colour_syntax(Colour colour) {
  std::array<char, 20> text{};
  std::snprintf(text.data(), text.size(), "rgb '#%06x'", colour);
  return text.data();
}

std::string line_syntax(const Style& style, double zoom) {
  constexpr std::array patterns{"solid", "solid", "(6,4)", "(8,3,1,3)", "(1,3)"};
  return "lc " + colour_syntax(style.colour) + " lw " + format_number(style.width * zoom, 3) +
         " dt " + patterns.at(static_cast<std::size_t>(style.dash));
}

std::vector<std::string> marker_syntax(const Style& style, double point_size_per_pixel) {
  const auto point = [&](int type, double size, Colour colour) {
    return "pt " + std::to_string(type) + " ps " + format_number(size * point_size_per_pixel, 3) +
           " lc " + colour_syntax(colour);
  };
  const double size = style.size;
  switch (style.marker) {
    case Marker::disc: return {point(7, size, style.colour)};
    case Marker::ring: return {point(7, size, style.colour), point(7, 0.64 * size, white)};
    case Marker::square: return {point(5, 0.9 * size, style.colour)};
    case Marker::open_square:
      return {point(5, 0.9 * size, style.colour), point(5, 0.56 * size, white)};
    case Marker::triangle: return {point(9, 1.2 * size, style.colour)};
    case Marker::wedge: return {point(11, 1.2 * size, style.colour)};
    case Marker::diamond: return {point(13, 1.25 * size, style.colour)};
    case Marker::cross: return {point(2, 0.8 * size, style.colour) + " lw 2"};
    default: return {};
  }
}

std::string ticks_syntax(const std::vector<Tick>& ticks) {
  std::vector<std::string> parts;
  for (const Tick& tick : ticks) {
    // A tick's text is a format, and is read as enhanced text.
    std::string text;
    const bool is_power = tick.text.find("10^{") != std::string::npos;
    for (const char character : printable(tick.text)) {
      if (!is_power && std::string_view("^_@&~{}\\").find(character) != std::string::npos)
        text += '\\';
      text.append(character == '%' ? 2 : 1, character);
    }
    parts.push_back(quoted(text) + " " + format_number(tick.value) + (text.empty() ? " 1" : ""));
  }
  return "(" + listed(parts) + ")";
}

}  // namespace bifsweep::plot
