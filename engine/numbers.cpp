#include "engine/numbers.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace bifsweep {
namespace {

template <class... Format>
std::string formatted(double value, Format... format) {
  if (std::isnan(value)) return "nan";
  std::array<char, 64> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), value, format...).ptr};
}

}  // namespace

std::string format_number(double value) {
  const bool is_count = value == std::floor(value) && std::abs(value) < 1e9;
  return is_count ? formatted(value, std::chars_format::fixed) : formatted(value);
}

std::string format_number(double value, int digits) {
  return formatted(value, std::chars_format::general, digits);
}

}  // namespace bifsweep
