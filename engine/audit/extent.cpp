#include "engine/audit/extent.hpp"

#include <algorithm>
#include <cmath>

namespace bifsweep {
namespace {

bool is_quiet(const Box& before, const Box& box, std::span<const double> scale) {
  for (std::size_t i = 0; i < box.size(); ++i) {
    const double size = magnitude(box[i]);
    const bool is_still = box[i].width() <= 1e-7 * size;
    const bool is_dying = size <= 1e-12 * scale[i] && size <= magnitude(before[i]);
    if (!is_still && !is_dying) return false;
  }
  return diameter(box, scale) <= std::max(diameter(before, scale), 1e-14);
}

}  // namespace

Box box_at(std::span<const double> point) {
  Box box(point.size());
  std::ranges::transform(point, box.begin(), [](double value) { return Range{value, value}; });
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
  const double narrowest = std::max(0.05 * diameter(reference, scale), least_diameter) + 1e-100;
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

bool is_at_rest(std::span<const Box> extents, std::span<const double> scale) {
  if (extents.size() < 3) return false;
  const std::span<const Box> last = extents.last(3);
  return is_quiet(last[1], last[2], scale) && is_quiet(last[0], last[1], scale);
}

}  // namespace bifsweep
