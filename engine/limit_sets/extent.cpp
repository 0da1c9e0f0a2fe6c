#include "engine/limit_sets/extent.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

/// A variable is still once it moves by less than this share of its size over a whole stretch,
constexpr double still_share = 1e-7;
/// and is dying out once it is below this share of its scale, and falling.
constexpr double dying_share = 1e-12;
/// Motion below this share of the scale is rounding, or a solver's error, and may go up and down.
constexpr double noise_share = 1e-11;
/// No variable's edges are judged by a width below this share of the widest.
constexpr double least_width_share = 0.05;

bool is_quiet(const Box& before, const Box& box, std::span<const double> scale) {
  for (std::size_t i = 0; i < box.size(); ++i) {
    const double size = magnitude(box[i]);
    const bool is_still = box[i].width() <= still_share * size;
    const bool is_dying = size <= dying_share * scale[i] && size <= magnitude(before[i]);
    if (!is_still && !is_dying) return false;
  }
  return diameter(box, scale) <= std::max(diameter(before, scale), noise_share);
}

}  // namespace

Box box_at(std::span<const double> point) {
  Box box(point.size());
  std::ranges::transform(point, box.begin(), [](double value) { return Range{value, value}; });
  return box;
}

Box box_around(std::span<const double> points, std::size_t dimension) {
  Box box(dimension, {infinity, -infinity});
  for (std::size_t at = 0; at < points.size(); at += dimension) {
    for (std::size_t i = 0; i < dimension; ++i)
      box[i] = {std::min(box[i].low, points[at + i]), std::max(box[i].high, points[at + i])};
  }
  return box;
}

bool holds(const Box& box, std::span<const double> point) {
  return std::ranges::equal(box, point, [](Range range, double x) { return range.contains(x); });
}

Box hull(std::span<const Box> boxes) {
  Box all = boxes.front();
  for (const Box& box : boxes) {
    for (std::size_t i = 0; i < all.size(); ++i) {
      all[i] = {std::min(all[i].low, box[i].low), std::max(all[i].high, box[i].high)};
    }
  }
  return all;
}

std::vector<double> centre_of(const Box& box) {
  std::vector<double> centre(box.size());
  std::ranges::transform(box, centre.begin(), [](Range r) { return r.low + r.width() / 2; });
  return centre;
}

double magnitude(Range range) { return std::max(std::abs(range.low), std::abs(range.high)); }

std::vector<double> sizes_of(const Box& box) {
  std::vector<double> sizes(box.size());
  std::ranges::transform(box, sizes.begin(),
                         [](Range range) { return magnitude(range) > 0 ? magnitude(range) : 1; });
  return sizes;
}

double reach_from(const Box& box, std::span<const double> point, std::span<const double> scale) {
  double largest = 0;
  for (std::size_t i = 0; i < box.size(); ++i) {
    largest =
        std::max(largest, magnitude({box[i].low - point[i], box[i].high - point[i]}) / scale[i]);
  }
  return largest;
}

double diameter(const Box& box, std::span<const double> scale) {
  double largest = 0;
  for (std::size_t i = 0; i < box.size(); ++i) {
    largest = std::max(largest, box[i].width() / scale[i]);
  }
  return largest;
}

double edge_shift(const Box& box, const Box& reference, std::span<const double> scale,
                  double least_diameter) {
  const double narrowest =
      std::max({least_width_share * diameter(reference, scale), least_diameter, machine_epsilon});
  double largest = 0;
  for (std::size_t i = 0; i < box.size(); ++i) {
    const Range shift{box[i].low - reference[i].low, box[i].high - reference[i].high};
    largest =
        std::max(largest, magnitude(shift) / std::max(reference[i].width(), narrowest * scale[i]));
  }
  return largest;
}

bool has_grown(const Box& before, const Box& after, double factor) {
  return !std::ranges::equal(
      before, after, [&](Range a, Range b) { return magnitude(b) <= factor * magnitude(a); });
}

double scaled_distance(std::span<const double> a, std::span<const double> b,
                       std::span<const double> scales) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    largest = std::max(largest, std::abs(a[i] - b[i]) / scales[i]);
  return largest;
}

double scattered_share(std::uint64_t index) {
  for (int round = 0; round < 3; ++round) index = (index ^ (index >> 29) ^ 1) * 0x9e3779b97f4a7c15;
  return static_cast<double>(index >> 40) * 0x1p-24;
}

void OrbitHistory::add(Box extent, double end) {
  extents.push_back(std::move(extent));
  ends.push_back(end);
}

bool OrbitHistory::is_at_rest(std::span<const double> scale) const {
  return size() >= 3 && is_quiet(ago(1), ago(0), scale) && is_quiet(ago(2), ago(1), scale);
}

bool OrbitHistory::is_steady(std::size_t count, std::span<const double> scale, double shift,
                             double factor, double least_diameter) const {
  if (size() < 2 * count) return false;
  const Box before = over(count, count);
  const Box after = over(count);
  return edge_shift(before, after, scale, least_diameter) < shift &&
         !has_grown(before, after, factor);
}

}  // namespace bifsweep
