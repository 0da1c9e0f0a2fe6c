#include "tools/plot/drawing/syntax.hpp"

#include <array>
#include <cstdio>

#include "models/text.hpp"

namespace bifsweep::plot {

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
    const std::string_view before = text;
    const std::optional<char32_t> code = take_utf8(text);
    if (!code) text.remove_prefix(1);
    if (!code || (*code & 0xfffe) == 0xfffe) {
      shown += "�";
    } else {
      const bool is_control = *code < ' ' || (*code >= 0x7f && *code < 0xa0);
      shown += is_control ? " " : before.substr(0, before.size() - text.size());
    }
  }
  return shown;
}

std::string with_escapes(std::string_view text) {
  std::string escaped;
  for (const char character : text) {
    if (std::string_view("^_@&~{}\\").find(character) != std::string::npos) escaped += '\\';
    escaped += character;
  }
  return escaped;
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
    for (const char character : is_power ? tick.text : with_escapes(printable(tick.text)))
      text.append(character == '%' ? 2 : 1, character);
    parts.push_back(quoted(text) + " " + format_number(tick.value) + (text.empty() ? " 1" : ""));
  }
  return "(" + listed(parts) + ")";
}

}  // namespace bifsweep::plot
