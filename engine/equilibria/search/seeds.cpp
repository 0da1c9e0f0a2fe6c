#include "engine/equilibria/search/seeds.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "engine/equilibria/search/kronecker.hpp"

namespace bifsweep {
namespace {

using Point = std::vector<double>;
/// For each variable, whether it is held at 0.
using Face = std::vector<bool>;

/// The arithmetic in one step from every seed of a first level, and the bounds on their number.
constexpr double thorough_work = 8e6;
constexpr Range thorough_counts = {32, 8192};
constexpr double quick_work = 4e5;
constexpr Range quick_counts = {8, 512};
/// A quick search goes the thorough way while that takes no more work, nor more seeds than this,
constexpr double most_cheap_seeds = 2560;
/// unless poles are nested deeper, which makes that way long and seldom conclusive.
constexpr std::size_t most_cheap_depth = 2;
constexpr std::size_t most_levels = 6;
/// In more variables, no affordable number of seeds is evidence that all roots are found.
constexpr std::size_t most_variables = 8;
/// How many seeds lie around the start, and within what factor of it;
constexpr std::size_t most_checks = 24;
constexpr double start_spread = 100;
/// as many lie beyond a guessed box, by up to this factor.
constexpr double farthest_stretch = 1e6;
/// A range wider than this spans so many orders of magnitude that it gets twice the seeds.
constexpr double wide_range = 1e4;

double power(double base, double exponent) { return apply(Op::power, base, exponent); }

double nearest_to_zero(Range range) { return std::clamp(0.0, range.low, range.high); }

/// The factor by which a range is shrunk towards 0, for `u` in (0, 1). Most of the weight goes to
/// the top three orders of magnitude and to those down to 0.01.
double shrinkage(Range range, double u) {
  constexpr double top_orders = 1e-3;
  constexpr double usual_size = 1e-2;
  constexpr double further_orders = 1e-6;
  const double usual = std::min(top_orders, usual_size / range.width());
  return u < 0.75 ? power(usual, u / 0.75) : usual * power(further_orders, 4 * u - 3);
}

Point seed_on(const Face& face, const Box& box, std::size_t index, std::span<const double> steps) {
  const std::size_t n = box.size();
  const std::size_t kind = index % 4;  // Even twice, shrunk as a whole, shrunk side by side.
  const std::size_t place = kind < 2 ? index / 4 * 2 + kind : index / 4 + 1000 * kind;
  Point seed(n);
  for (std::size_t i = 0, k = 0; i < n; ++i) {
    if (face[i]) continue;
    seed[i] = box[i].low + box[i].width() * kronecker(place, steps[2 * k]);
    if (kind >= 2) {
      const double anchor = nearest_to_zero(box[i]);
      const double u = kronecker(place, steps[kind == 2 ? 1 : 2 * k + 1]);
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
    const double share = f == 1 ? 1 : f % 8 == 0 ? 0 : kronecker(f, steps.back());
    for (std::size_t k = 0; k < count; ++k) {
      faces[f][problem.planes[k]] = takes_all ? (f >> k) % 2 == 1 : kronecker(f, steps[k]) < share;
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
    is_wide = is_wide || (!face[i] && box[i].width() > wide_range);
  }
  return by_dimension[std::min(dimension, by_dimension.size() - 1)] * (is_wide ? 2 : 1);
}

/// How many times the usual number of seeds a problem needs.
std::size_t difficulty(const RootProblem& problem) {
  // A variable without a plane often has roots near 0 as well as far from it, with no face to help.
  const std::size_t planeless = problem.dimension() - problem.planes.size();
  const std::size_t factor = planeless >= 3 ? 3 : planeless == 2 ? 2 : 1;
  if (problem.pole_depth > 2 && problem.dimension() == 1) return 16;
  return problem.pole_depth > 1 ? 4 : factor;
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

std::size_t affordable(double work, double work_per_step, Range counts) {
  return static_cast<std::size_t>(std::clamp(work / work_per_step, counts.low, counts.high));
}

/// The seeds of all faces, level by level.
class Spread {
 public:
  /// `factor` multiplies the usual number, and `budget` bounds that of the first level.
  Spread(const RootProblem& problem, std::size_t factor, std::size_t budget,
         std::span<const double> increments)
      : problem_(problem),
        budget_(budget),
        increments_(increments),
        faces_(faces_of(problem, budget, increments)) {
    for (const Face& face : faces_) {
      const std::size_t usual = problem.has_linear_faces ? 1 : wanted_seeds(face, problem.box);
      counts_.push_back(usual == 1 ? 1 : usual * factor);
    }
  }

  std::size_t wanted() const { return std::reduce(counts_.begin(), counts_.end()); }

  std::vector<std::vector<double>> levels(std::size_t level_count) const {
    std::vector<std::vector<double>> seeds(level_count);
    add_landmarks(problem_.box, seeds.front());
    const std::size_t total = wanted();
    for (std::size_t f = 0; f < faces_.size(); ++f) {
      const auto count = std::clamp<std::size_t>(counts_[f] * budget_ / total, 1, counts_[f]);
      const std::size_t first = has_few_faces(problem_, budget_) ? 0 : f;
      for (std::size_t level = 0, index = 0; level < level_count; ++level) {
        for (; index < (counts_[f] == 1 ? 1 : count << level); ++index) {
          const Point seed = seed_on(faces_[f], problem_.box, first + index, increments_);
          seeds[level].insert(seeds[level].end(), seed.begin(), seed.end());
        }
      }
    }
    return seeds;
  }

 private:
  const RootProblem& problem_;
  std::size_t budget_;
  std::span<const double> increments_;
  std::vector<Face> faces_;
  std::vector<std::size_t> counts_;
};

}  // namespace

Seeds::Seeds(const RootProblem& problem, double work_per_step)
    : problem_(problem), increments_(kronecker_increments(2 * problem.dimension())) {
  const std::size_t budget = affordable(thorough_work, work_per_step, thorough_counts);
  const std::size_t factor = difficulty(problem);
  const Spread full(problem, factor, budget, increments_);
  const bool is_linear = problem.has_linear_faces;
  has_all_faces_ = has_few_faces(problem, budget);
  is_thorough_ = has_all_faces_ && (is_linear || (full.wanted() <= 4 * factor * budget &&
                                                  problem.dimension() <= most_variables));
  levels_ = full.levels(is_thorough_ && !is_linear ? most_levels : 1);
  for (const std::span<const double> level : levels_) {
    std::vector<double>& kept = off_axes_.emplace_back();
    for (std::size_t at = 0; at < level.size(); at += problem.dimension()) {
      const std::span<const double> seed = level.subspan(at, problem.dimension());
      if (!problem.is_on_axis(seed)) kept.insert(kept.end(), seed.begin(), seed.end());
    }
  }
  const std::size_t quick_budget = affordable(quick_work, work_per_step, quick_counts);
  quick_level_ = Spread(problem, 1, quick_budget, increments_).levels(1).front();

  const std::size_t first = first_level_size(SearchEffort::thorough);
  const std::size_t bounded = affordable(thorough_work, work_per_step, {0, thorough_work});
  bounded_levels_ = std::clamp(static_cast<int>(std::bit_width(bounded / first)), 1, level_count());
  const std::size_t cheap = affordable(quick_work, work_per_step, {0, most_cheap_seeds});
  if (problem.dimension() == 1 || is_linear) {
    cheap_levels_ = level_count();
  } else if (is_thorough_ && problem.pole_depth <= most_cheap_depth) {
    cheap_levels_ = std::min(level_count(), static_cast<int>(std::bit_width(cheap / first)));
  }
}

std::size_t Seeds::check_count() const {
  return std::min(most_checks, quick_level_.size() / problem_.dimension() / 4);
}

void Seeds::around_start(std::span<const double> start, const SeedSink& sink) const {
  double largest = 0;
  for (const double x : start) largest = std::abs(x) > std::abs(largest) ? x : largest;
  if (largest == 0 || problem_.has_linear_faces) return;
  // Coupled copies of one model tend to rest in one state.
  Point seed(start.size(), largest);
  if (problem_.contains(seed)) sink(seed);
  for (std::size_t k = 0; k < check_count(); ++k) {
    for (std::size_t i = 0; i < seed.size(); ++i) {
      const double size = start[i] != 0 ? start[i] : largest;
      seed[i] = size * power(start_spread, 2 * kronecker(k, increments_[2 * i]) - 1);
      const bool is_odd_one = k % 2 == 1 && kronecker(k, increments_[2 * i + 1]) < 0.5;
      if (is_odd_one) seed[i] *= problem_.has_plane(i) ? 0 : -1;
    }
    if (problem_.contains(seed)) sink(seed);
  }
}

void Seeds::beyond_box(std::span<const double> start, const SeedSink& sink) const {
  if (start.empty()) return;
  sink(start);
  if (std::ranges::count(problem_.has_few_far_roots, true) == 0) return;
  const std::size_t n = start.size();
  const std::size_t known = levels_.front().size() / n;
  const std::size_t count = problem_.has_linear_faces ? known : check_count();
  Point seed(n);
  for (std::size_t k = 0; k < count; ++k) {
    const double stretch = power(farthest_stretch, kronecker(k, increments_.front()));
    for (std::size_t i = 0; i < n; ++i) {
      seed[i] = levels_.front()[k * known / count * n + i];
      if (problem_.has_few_far_roots[i]) seed[i] = std::copysign(stretch * seed[i], start[i]) + 0.0;
    }
    sink(seed);
  }
  // One population may outgrow the guess alone, and hold the others down as it does.
  for (std::size_t i = 0; i < n && n <= most_checks; ++i) {
    for (const double stretch : {std::sqrt(farthest_stretch), farthest_stretch}) {
      if (!problem_.has_few_far_roots[i]) continue;
      seed.assign(start.begin(), start.end());
      seed[i] = std::copysign(stretch * problem_.box[i].high, start[i]);
      sink(seed);
    }
  }
}

}  // namespace bifsweep
