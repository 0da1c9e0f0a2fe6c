// The seeds that follow from roots already found.

#include <algorithm>
#include <cmath>

#include "engine/equilibria/search/kronecker.hpp"
#include "engine/equilibria/search/seeds.hpp"

namespace bifsweep {
namespace {

/// In shares of a root's size: from a neighbour that is far off to one that has just split from it.
constexpr std::array neighbour_distances = {2.0, 0.6, 0.2, 0.05, 1e-2, 1e-3};
/// In shares of a variable's unit, for a neighbour of a root that is 0 in it.
constexpr std::array invader_sizes = {0.003, 0.03, 0.3, -0.3};
/// In shares of the variable itself, for a root that differs in that one alone.
constexpr std::array lone_changes = {-0.8, -0.97, -2.0, 4.0};
/// Up to this many variables, each pair is tried as a pair of twins.
constexpr std::size_t most_variables_to_pair = 4;

/// The other roots, nearest first.
std::vector<std::size_t> neighbours_of(const RootSet& roots, std::size_t index, std::size_t count) {
  std::vector<std::pair<double, std::size_t>> distances;
  for (std::size_t other = 0; other < roots.size(); ++other) {
    double distance = 0;
    for (std::size_t i = 0; i < roots.dimension; ++i) {
      const double a = roots.point(index)[i];
      const double b = roots.point(other)[i];
      if (a != b) distance += std::abs(a - b) / (std::abs(a) + std::abs(b));
    }
    if (other != index) distances.emplace_back(distance, other);
  }
  count = std::min(count, distances.size());
  std::ranges::partial_sort(distances, distances.begin() + static_cast<std::ptrdiff_t>(count));
  std::vector<std::size_t> nearest(count);
  for (std::size_t k = 0; k < count; ++k) nearest[k] = distances[k].second;
  return nearest;
}

}  // namespace

void Seeds::add_beside(std::span<const double> root,
                       const std::function<double(std::size_t)>& offset,
                       const SeedSink& sink) const {
  thread_local std::vector<double> seed;
  seed.resize(root.size());
  for (std::size_t i = 0; i < seed.size(); ++i) {
    const double x = root[i] + offset(i);
    const double edge = std::clamp(x, problem_.box[i].low, problem_.box[i].high);
    seed[i] = x == edge ? x : edge + (root[i] - edge) / 8;
  }
  if (!std::ranges::equal(seed, root)) sink(seed);
}

void Seeds::along(std::span<const double> root, std::span<const double> soft_direction,
                  const SeedSink& sink) const {
  for (const double distance : neighbour_distances) {
    for (const double side : {distance, -distance}) {
      add_beside(
          root, [&](std::size_t i) { return side * soft_direction[i]; }, sink);
    }
  }
}

void Seeds::move_one(std::span<const double> root, std::size_t moved, const SeedSink& sink) const {
  const double size = root[moved] == 0 ? unit_size(problem_.box[moved]) : root[moved];
  for (const double share : root[moved] == 0 ? invader_sizes : lone_changes) {
    add_beside(
        root, [&](std::size_t i) { return i == moved ? share * size : 0; }, sink);
  }
}

void Seeds::invade(std::span<const double> root, const SeedSink& sink) const {
  for (const std::size_t absent : problem_.planes) {
    if (root[absent] == 0) move_one(root, absent, sink);
  }
}

void Seeds::surround(const RootSet& roots, std::size_t index, const SeedSink& sink) const {
  const std::size_t n = roots.dimension;
  const std::span<const double> root = roots.point(index);
  const auto add = [&](const auto& offset) { add_beside(root, std::cref(offset), sink); };
  for (const std::size_t other : neighbours_of(roots, index, 2 + n)) {
    for (const double share : {0.5, 0.25, -0.5}) {
      add([&](std::size_t i) { return share * (roots.point(other)[i] - root[i]); });
    }
  }
  // Weakly coupled variables have roots that differ in one of them, and a face has them beside it.
  for (std::size_t moved = 0; n > 1 && moved < n; ++moved) move_one(root, moved, sink);
  for (std::size_t k = 0; k < 6 * (n - 1); ++k) {
    const double reach = k % 3 == 0 ? 2 : k % 3 == 1 ? 0.7 : 0.2;
    add([&](std::size_t i) {
      return reach * root[i] * (2 * kronecker(k + 7 * index, increments_[i]) - 1);
    });
  }
}

void Seeds::mirror(const RootSet& roots, std::size_t index, const SeedSink& sink) const {
  const std::size_t n = roots.dimension;
  const std::span<const double> root = roots.point(index);
  std::vector<double> image(n);
  const auto add = [&](const auto& coordinate) {
    for (std::size_t i = 0; i < n; ++i) image[i] = coordinate(i) + 0.0;
    if (problem_.contains(image) && !roots.find(image, roots.radius(index))) sink(image);
  };
  add([&](std::size_t i) { return -root[i]; });
  for (std::size_t k = 0; k < n && n > 1; ++k) {
    add([&](std::size_t i) { return i == k ? root[i] : -root[i]; });
    add([&](std::size_t i) { return root[(i + k) % n]; });
    if (n == 2) continue;
    add([&](std::size_t i) { return root[(n + k - i) % n]; });
    for (std::size_t l = 0; l < k && n == most_variables_to_pair; ++l) {
      add([&](std::size_t i) { return root[i == k ? l : i == l ? k : i]; });
    }
  }
  if (n > 2 && n % 2 == 0) add([&](std::size_t i) { return root[i ^ 1U]; });
}

}  // namespace bifsweep
