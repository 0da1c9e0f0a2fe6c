#include "engine/equilibria/search/seeds.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/equilibria/search/denominators.hpp"

namespace bifsweep {
namespace {

using Point = std::vector<double>;
/// For each variable, whether it is held at 0.
using Face = std::vector<bool>;

double power(double base, double exponent) { return apply(Op::power, base, exponent); }

/// The increments of a Kronecker sequence, which fills a cube evenly: the square roots of primes.
std::vector<double> kronecker_increments(std::size_t count) {
  std::vector<int> primes;
  for (int k = 2; primes.size() < count; ++k) {
    if (std::ranges::none_of(primes, [&](int prime) { return k % prime == 0; }))
      primes.push_back(k);
  }
  std::vector<double> increments(count);
  std::ranges::transform(primes, increments.begin(), [](int prime) { return std::sqrt(prime); });
  return increments;
}

double fraction(std::size_t index, double increment) {
  const double position = 0.5 + static_cast<double>(index + 1) * increment;
  return position - std::floor(position);
}

double nearest_to_zero(Range range) { return std::clamp(0.0, range.low, range.high); }

/// The factor by which a range is shrunk towards 0, for `u` in (0, 1). Most of the weight goes to
/// the top three orders of magnitude and to those down to 0.01.
double shrinkage(Range range, double u) {
  const double usual = std::min(1e-3, 1e-2 / range.width());
  return u < 0.75 ? power(usual, u / 0.75) : usual * power(1e-6, 4 * u - 3);
}

Point seed_on(const Face& face, const Box& box, std::size_t index, std::span<const double> steps) {
  const std::size_t n = box.size();
  const std::size_t kind = index % 4;  // Even twice, shrunk as a whole, shrunk side by side.
  const std::size_t place = kind < 2 ? index / 4 * 2 + kind : index / 4 + 1000 * kind;
  Point seed(n);
  for (std::size_t i = 0, k = 0; i < n; ++i) {
    if (face[i]) continue;
    seed[i] = box[i].low + box[i].width() * fraction(place, steps[2 * k]);
    if (kind >= 2) {
      const double anchor = nearest_to_zero(box[i]);
      const double u = fraction(place, steps[kind == 2 ? 1 : 2 * k + 1]);
      seed[i] = anchor + (seed[i] - anchor) * shrinkage(box[i], u);
    }
    ++k;
  }
  return seed;
}

bool has_few_faces(const RootProblem& problem, std::size_t limit) {
  return problem.planes.size() < 32 && (std::size_t{1} << problem.planes.size()) <= limit;
}

/// All faces; or if there are more than `limit`, the interior, the corner, and faces of all sizes.
std::vector<Face> faces_of(const RootProblem& problem, std::size_t limit,
                           std::span<const double> steps) {
  const std::size_t count = problem.planes.size();
  const bool takes_all = has_few_faces(problem, limit);
  std::vector<Face> faces(takes_all ? std::size_t{1} << count : limit, Face(problem.dimension()));
  for (std::size_t f = 1; f < faces.size(); ++f) {
    const double share = f == 1 ? 1 : f % 8 == 0 ? 0 : fraction(f, steps.back());
    for (std::size_t k = 0; k < count; ++k) {
      faces[f][problem.planes[k]] = takes_all ? (f >> k) % 2 == 1 : fraction(f, steps[k]) < share;
    }
  }
  return faces;
}

std::size_t wanted_seeds(const Face& face, const Box& box) {
  constexpr std::array<std::size_t, 6> by_dimension = {1, 32, 96, 192, 288, 384};
  std::size_t dimension = 0;
  bool is_wide = false;
  for (std::size_t i = 0; i < face.size(); ++i) {
    dimension += face[i] ? 0 : 1;
    is_wide = is_wide || (!face[i] && box[i].width() > 1e4);
  }
  return by_dimension[std::min(dimension, by_dimension.size() - 1)] * (is_wide ? 2 : 1);
}

/// How many times the usual number of seeds a problem needs.
std::size_t difficulty(const RootProblem& problem) {
  // A variable without a plane often has roots near 0 as well as far from it, with no face to help.
  const std::size_t planeless = problem.dimension() - problem.planes.size();
  const std::size_t factor = planeless >= 3 ? 3 : planeless == 2 ? 2 : 1;
  // Divisions within divisors, as in Runge-Kutta stages, strew poles that wall roots in.
  const std::size_t depth = log_denominators(problem.reduced, problem.variables).size();
  if (depth > 2 && problem.dimension() == 1) return 16;
  return depth > 1 ? 4 : factor;
}

/// The corners, the middle and the point nearest 0, where a root may sit at a jump or at the end
/// of a domain, out of Newton's reach.
void add_landmarks(const Box& box, std::vector<double>& seeds) {
  const std::size_t corners = box.size() <= 3 ? std::size_t{1} << box.size() : 1;
  for (std::size_t corner = 0; corner < corners; ++corner) {
    for (std::size_t i = 0; i < box.size(); ++i) {
      seeds.push_back(i < 3 && (corner >> i) % 2 == 1 ? box[i].high : box[i].low);
    }
  }
  for (const Range range : box) seeds.push_back(range.low + range.width() / 2);
  for (const Range range : box) seeds.push_back(nearest_to_zero(range));
}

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

Seeds::Seeds(const RootProblem& problem, std::size_t budget)
    : box_(problem.box),
      is_linear_(problem.has_linear_faces),
      has_all_faces_(has_few_faces(problem, budget)),
      increments_(kronecker_increments(2 * problem.dimension())) {
  const std::vector<Face> faces = faces_of(problem, budget, increments_);
  std::vector<std::size_t> counts;
  const std::size_t factor = difficulty(problem);
  for (const Face& face : faces) {
    const std::size_t usual = is_linear_ ? 1 : wanted_seeds(face, box_);
    counts.push_back(usual == 1 ? 1 : usual * factor);
  }
  const std::size_t wanted = std::accumulate(counts.begin(), counts.end(), std::size_t{0});
  is_thorough_ =
      has_all_faces_ && (is_linear_ || (wanted <= 4 * factor * budget && box_.size() <= 8));

  levels_.resize(is_thorough_ && !is_linear_ ? level_count : 1);
  add_landmarks(box_, levels_.front());
  for (std::size_t f = 0; f < faces.size(); ++f) {
    const std::size_t count = std::clamp<std::size_t>(counts[f] * budget / wanted, 1, counts[f]);
    const std::size_t first = has_all_faces_ ? 0 : f;
    for (std::size_t level = 0, index = 0; level < levels_.size(); ++level) {
      for (; index < (counts[f] == 1 ? 1 : count << level); ++index) {
        const Point seed = seed_on(faces[f], box_, first + index, increments_);
        levels_[level].insert(levels_[level].end(), seed.begin(), seed.end());
      }
    }
  }
}

void Seeds::spread(int level, const SeedSink& sink) const {
  const std::span<const double> seeds = levels_.at(level);
  for (std::size_t at = 0; at < seeds.size(); at += box_.size())
    sink(seeds.subspan(at, box_.size()));
}

void Seeds::surround(const RootSet& roots, std::size_t index,
                     std::span<const double> soft_direction, const SeedSink& sink) const {
  const std::size_t n = box_.size();
  const std::span<const double> root = roots.point(index);
  Point seed(n);
  const auto add = [&](const auto& offset) {
    bool has_moved = false;
    for (std::size_t i = 0; i < n; ++i) {
      const double x = root[i] + offset(i);
      const double edge = std::clamp(x, box_[i].low, box_[i].high);
      seed[i] = x == edge ? x : edge + (root[i] - edge) / 8;
      has_moved = has_moved || seed[i] != root[i];
    }
    if (has_moved) sink(seed);
  };

  for (const double distance : {2.0, 0.6, 0.2, 0.05, 1e-2, 1e-3}) {
    for (const double side : {distance, -distance}) {
      add([&](std::size_t i) { return side * soft_direction[i]; });
    }
  }
  for (const std::size_t other : neighbours_of(roots, index, 2 + n)) {
    for (const double share : {0.5, 0.25, -0.5}) {
      add([&](std::size_t i) { return share * (roots.point(other)[i] - root[i]); });
    }
  }
  // Weakly coupled variables have roots that differ in one of them, and a face has them beside it.
  for (std::size_t moved = 0; n > 1 && moved < n; ++moved) {
    const double unit = unit_size(box_[moved]);
    const double x = root[moved];
    for (const double offset : x == 0
                                   ? std::array{0.003 * unit, 0.03 * unit, 0.3 * unit, -0.3 * unit}
                                   : std::array{-0.8 * x, -0.97 * x, -2 * x, 4 * x}) {
      add([&](std::size_t i) { return i == moved ? offset : 0; });
    }
  }
  for (std::size_t k = 0; k < 6 * (n - 1); ++k) {
    const double reach = k % 3 == 0 ? 2 : k % 3 == 1 ? 0.7 : 0.2;
    add([&](std::size_t i) {
      return reach * root[i] * (2 * fraction(k + 7 * index, increments_[i]) - 1);
    });
  }
}

}  // namespace bifsweep
