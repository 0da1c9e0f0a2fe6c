#include "tools/plot/drawing/scale.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "engine/numbers.hpp"

namespace bifsweep::plot {
namespace {

constexpr double slack = 1e-9;  // A tick at an end of the range stays, despite rounding.

std::string fixed(double value, int decimals) {
  std::array<char, 64> text{};
  char* const end = std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed,
                                  std::clamp(decimals, 0, 20))
                        .ptr;
  return with_minus_sign({text.data(), end});
}

std::string power_of_ten(int exponent) {
  return "10^{" + with_minus_sign(std::to_string(exponent)) + "}";
}

int decade_of(double value) { return static_cast<int>(std::floor(std::log10(value) + slack)); }

std::vector<Tick> linear_ticks(Range range, double most) {
  const double least_step = range.high / most - range.low / most;
  const int step_decade = decade_of(least_step * 10 / 5.0001);
  double step = std::pow(10.0, step_decade);
  for (const double factor : {2.0, 2.5}) step *= step < least_step * (1 - slack) ? factor : 1;

  const int decade = decade_of(std::max(std::abs(range.low), std::abs(range.high)));
  const int exponent = decade >= 5 || decade < -3 ? decade : 0;
  std::vector<Tick> ticks;
  const double first = std::ceil(range.low / step - slack);
  for (int count = 0; count <= most + 1 && first + count <= range.high / step + slack; ++count) {
    const double value = first + count == 0 ? 0 : (first + count) * step;
    std::string text = fixed(value / std::pow(10.0, exponent), exponent - step_decade);
    if (exponent != 0) text += "×" + power_of_ten(exponent);
    ticks.push_back({std::clamp(value, range.low, range.high), value == 0 ? "0" : text});
  }
  return ticks;
}

std::vector<Tick> log_ticks(Range range, double most) {
  const double decades = std::log10(range.high) - std::log10(range.low);
  const int stride = static_cast<int>(std::ceil(decades / (1.4 * most)));
  constexpr Range short_numbers{2e-4, 5e4};  // These need no power of ten.
  const bool is_plain = range.low > short_numbers.low && range.high < short_numbers.high;
  std::vector<Tick> ticks;
  for (int decade = decade_of(range.low); decade <= decade_of(range.high); ++decade) {
    for (int digit = 1; digit <= (decades < 9 ? 9 : 1); ++digit) {
      const double value = digit * std::pow(10.0, decade);
      if (value < range.low * (1 - slack) || value > range.high * (1 + slack)) continue;
      Tick& tick = ticks.emplace_back(Tick{std::clamp(value, range.low, range.high)});
      if (digit == 1 ? decade % stride != 0 : decades > 2.2 || (digit != 2 && digit != 5)) continue;
      tick.text = is_plain ? fixed(value, -decade)
                           : (digit == 1 ? "" : std::to_string(digit) + "×") + power_of_ten(decade);
    }
  }
  return ticks;
}

}  // namespace

std::string with_minus_sign(const std::string& number) {
  return number.starts_with('-') ? "−" + number.substr(1) : number;
}

double Scale::fraction(double value) const {
  if (!std::isfinite(value) || (is_log && value <= 0)) return not_a_number;
  if (!is_log) return (value - range.low) / range.width();
  return (std::log(value) - std::log(range.low)) / (std::log(range.high) - std::log(range.low));
}

bool Scale::shows(double value) const { return Range{-slack, 1 + slack}.contains(fraction(value)); }

double Scale::at(double fraction) const {
  return is_log ? std::exp(std::lerp(std::log(range.low), std::log(range.high), fraction))
                : std::lerp(range.low, range.high, fraction);
}

std::vector<Tick> Scale::ticks(double most) const {
  if (!named_ticks.empty()) return named_ticks;
  most = std::clamp(most, 2.5, 12.0);
  if (!is_log) return linear_ticks(range, most);
  if (range.high >= 8 * range.low) return log_ticks(range, most);
  // Round numbers crowd together at the high end.
  const double crowding = std::log(range.high / range.low) / (1 - range.low / range.high);
  return linear_ticks(range, std::max(2.5, most / crowding));
}

}  // namespace bifsweep::plot
