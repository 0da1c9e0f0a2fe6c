#include "engine/limit_sets/basins/attractor.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/limit_sets/basins/point_cloud.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {

std::string_view kind_name(Attractor::Kind kind) {
  constexpr std::array<std::string_view, 5> names = {"fixed-point", "cycle", "invariant-curve",
                                                     "chaotic", "neutral"};
  return names[static_cast<std::size_t>(kind)];
}

Box box_around(std::span<const double> points, std::size_t dimension) {
  Box box(dimension, {infinity, -infinity});
  for (std::size_t at = 0; at < points.size(); at += dimension) {
    for (std::size_t i = 0; i < dimension; ++i)
      box[i] = {std::min(box[i].low, points[at + i]), std::max(box[i].high, points[at + i])};
  }
  return box;
}

std::vector<double> units_of(const Box& box) {
  const double least = 1e-3 * std::ranges::max(box, {}, &Range::width).width() + 1e-300;
  std::vector<double> units;
  for (const Range& range : box) units.push_back(std::max(range.width(), least));
  return units;
}

bool is_same_point(std::span<const double> a, std::span<const double> b, double tolerance,
                   double unit) {
  return std::ranges::equal(a, b, [&](double x, double y) {
    return std::abs(x - y) <= tolerance * std::max(std::abs(x), 0.1 * unit);
  });
}

bool is_same_attractor(const Attractor& a, const Attractor& b, double tolerance, double unit) {
  if (a.kind != b.kind || a.period != b.period) return false;
  if (a.period > 0) return is_same_point(a.state, b.state, tolerance, unit);

  constexpr double radius = 0.05;
  const std::vector<double> units = units_of(a.box);
  // The far ends of a chaotic set are seldom visited.
  const double slack = a.kind == Attractor::Kind::chaotic ? 4 * radius : radius;
  for (std::size_t i = 0; i < units.size(); ++i) {
    if (std::max(std::abs(a.box[i].low - b.box[i].low), std::abs(a.box[i].high - b.box[i].high)) >
        slack * units[i])
      return false;
  }
  return PointCloud(a.outline, units).share_within(b.outline, radius) >= 0.9 &&
         PointCloud(b.outline, units).share_within(a.outline, radius) >= 0.9;
}

}  // namespace bifsweep
