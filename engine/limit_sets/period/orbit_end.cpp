#include "engine/limit_sets/period/orbit_end.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/numbers.hpp"

namespace bifsweep {

double unit_of(std::span<const double> start, std::span<const double> later) {
  double largest = 0;
  for (std::size_t i = 0; i < start.size(); ++i)
    largest = std::max({largest, std::abs(start[i]), std::abs(later[i])});
  return largest == 0 ? 1 : std::min(largest, 1.0);
}

std::span<const double> leading_point(std::span<const double> points, std::size_t dimension) {
  std::size_t best = 0;
  double lowest = infinity;
  for (std::size_t at = 0; at < points.size(); at += dimension) {
    double height = 0;
    for (std::size_t i = 0; i < dimension; ++i)
      height += points[at + i] / (1 + std::numbers::e * static_cast<double>(i));
    if (height < lowest) {
      lowest = height;
      best = at;
    }
  }
  return points.subspan(best, dimension);
}

double scaled_distance(std::span<const double> a, std::span<const double> b,
                       std::span<const double> scales) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    largest = std::max(largest, std::abs(a[i] - b[i]) / scales[i]);
  return largest;
}

}  // namespace bifsweep
