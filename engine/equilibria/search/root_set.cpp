#include "engine/equilibria/search/root_set.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bifsweep {
namespace {

void sort_from(const RootSet& roots, std::span<std::size_t> order, std::size_t variable) {
  if (order.size() < 2 || variable == roots.dimension) return;
  const auto value = [&](std::size_t i) { return roots.point(i)[variable]; };
  const auto radius = [&](std::size_t i) { return roots.radius(i)[variable]; };
  std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair(value(i), i); });
  for (std::size_t first = 0, end = 1; first < order.size(); first = end++) {
    const std::size_t lowest = order[first];
    while (end < order.size() &&
           value(order[end]) - value(lowest) <= radius(order[end]) + radius(lowest)) {
      ++end;
    }
    sort_from(roots, order.subspan(first, end - first), variable + 1);
  }
}

}  // namespace

void RootSet::add(std::span<const double> point, std::span<const double> radius) {
  coordinates.insert(coordinates.end(), point.begin(), point.end());
  radii.insert(radii.end(), radius.begin(), radius.end());
}

std::optional<std::size_t> RootSet::find(std::span<const double> point,
                                         std::span<const double> radius) const {
  for (std::size_t at = 0; at < coordinates.size(); at += dimension) {
    std::size_t j = 0;
    while (j < dimension && std::abs(coordinates[at + j] - point[j]) <= radii[at + j] + radius[j]) {
      ++j;
    }
    if (j == dimension) return at / dimension;
  }
  return std::nullopt;
}

void RootSet::sort() {
  std::vector<std::size_t> order(size());
  std::iota(order.begin(), order.end(), 0);
  sort_from(*this, order, 0);
  RootSet sorted{dimension, {}, {}, outcome};
  for (const std::size_t i : order) sorted.add(point(i), radius(i));
  *this = std::move(sorted);
}

}  // namespace bifsweep
