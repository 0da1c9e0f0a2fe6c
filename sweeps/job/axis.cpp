#include "sweeps/job/axis.hpp"

#include <algorithm>
#include <cmath>

namespace bifsweep {

double Axis::at(std::size_t index) const {
  if (!listed.empty()) return listed[index];
  if (index == 0) return low;
  if (index + 1 == size) return high;
  // Extended precision makes the values the nearest doubles, so that -1:1:21 holds 0 and 0.1
  // exactly.
  const long double last = static_cast<long double>(size) - 1;
  const auto step = static_cast<long double>(index);
  const long double from = logarithmic ? std::log10(std::abs(static_cast<long double>(low))) : low;
  const long double to = logarithmic ? std::log10(std::abs(static_cast<long double>(high))) : high;
  const long double between = (from * (last - step) + to * step) / last;
  if (logarithmic) return std::copysign(static_cast<double>(std::pow(10.0L, between)), low);
  // The ends are rounded decimals, so what is left of a 0 between them is their rounding error.
  return std::abs(between) < 2e-16L * std::min(std::abs(from), std::abs(to))
             ? 0
             : static_cast<double>(between);
}

Range Axis::extent() const {
  if (listed.empty()) return {std::min(low, high), std::max(low, high)};
  return {std::ranges::min(listed), std::ranges::max(listed)};
}

}  // namespace bifsweep
