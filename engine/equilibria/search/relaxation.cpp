// The steps are those of ROS2 (Verwer, Spee, Blom and Hundsdorfer, SIAM J. Sci. Comput. 20, 1999),
// which never takes a linear decay below 0.

#include "engine/equilibria/search/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "engine/numbers.hpp"
#include "engine/numerics/pivoted_lu.hpp"

namespace bifsweep {
namespace {

constexpr double implicitness = 1 + 1 / std::numbers::sqrt2;
/// The relative error of a step. Only the basin matters, not the path.
constexpr double path_tolerance = 0.05;
/// A variable below this share of its greatest value counts as 0.
constexpr double faded_share = 1e-12;
constexpr Range step_changes = {0.1, 4};
constexpr double step_safety = 0.9;
/// The solution is left after so many steps in which no variable has gone beyond its range so far
/// by the tolerance. It oscillates then, or has rested while the step grew by 4^this.
constexpr int most_idle_steps = 40;
constexpr int most_path_steps = 4000;
/// It rests if so many steps in a row change no variable by more than this share.
constexpr int resting_steps = 8;
constexpr double resting_share = 1e-6;
/// This near to a known end, relatively, it is taken to get there.
constexpr double known_distance = 1e-2;
constexpr double farthest_rest = 1e40;

/// The values that a solution has taken.
class Territory {
 public:
  explicit Territory(const Vector& start) : low_(start), high_(start) {
    for (const double x : start) least_ = x == 0 ? least_ : std::min(least_, std::abs(x));
  }

  double negligible(std::size_t i) const {
    return faded_share * std::max({least_, -low_[i], high_[i]});
  }

  /// Returns whether the state is new.
  bool visit(const Vector& state) {
    bool is_new = false;
    for (std::size_t i = 0; i < state.size(); ++i) {
      const double x = state[i];
      if (std::max(low_[i] - x, x - high_[i]) <= path_tolerance * std::abs(x) + negligible(i))
        continue;
      low_[i] = std::min(low_[i], x);
      high_[i] = std::max(high_[i], x);
      is_new = true;
    }
    return is_new;
  }

 private:
  Vector low_;
  Vector high_;
  double least_ = 1;  ///< The scale of a variable that starts at 0.
};

/// The linear equations of both stages of a step, with a law in place of each dependent variable's.
/// They are in each variable's own size, so that a small one is not lost among the large.
class StageEquations {
 public:
  StageEquations(const Linearizer& rates, const WithinTotals& totals,
                 std::span<const double> parameters)
      : rates_(rates), dependents_(totals.dependents()), weights_(totals.weights(parameters)) {}

  void factor(const Vector& jacobian, double step, const Vector& sizes) {
    const std::size_t n = sizes.size();
    entries_.clear();
    scales_.resize(n);
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t first = entries_.size();
      const std::size_t law = std::ranges::find(dependents_, i) - dependents_.begin();
      const bool is_law = law < dependents_.size();
      if (is_law) {
        add_law(i, std::span(weights_).subspan(law * n, n));
      } else {
        add_rate(i, std::span(jacobian).subspan(i * n, n), step);
      }
      double largest = 0;
      for (MatrixEntry& entry : std::span(entries_).subspan(first))
        largest = std::max(largest, std::abs(entry.value *= sizes[entry.column]));
      for (MatrixEntry& entry : std::span(entries_).subspan(first)) entry.value /= largest;
      scales_[i] = is_law ? 0 : 1 / largest;
    }
    lu_.factor_entries(n, n, entries_);
  }

  /// Turns a right side into the solution.
  void solve(Vector& right, const Vector& sizes) {
    const Vector scaled = from_units(right, scales_);
    lu_.solve(scaled, scaled, 0, right);
    right = from_units(std::move(right), sizes);
  }

 private:
  void add_law(std::size_t i, std::span<const double> weights) {
    for (std::size_t j = 0; j < weights.size(); ++j) {
      if (weights[j] != 0) entries_.push_back({i, j, weights[j]});
    }
  }

  void add_rate(std::size_t i, std::span<const double> slopes, double step) {
    const auto entry = [&](std::size_t j) {
      return std::isfinite(slopes[j]) ? -implicitness * slopes[j] : 0;
    };
    entries_.push_back({i, i, entry(i) + 1 / step});
    for (const std::size_t j : rates_.variables_of(i)) {
      if (j != i) entries_.push_back({i, j, entry(j)});
    }
  }

  const Linearizer& rates_;
  const std::vector<std::size_t>& dependents_;
  Vector weights_;
  Vector scales_;
  std::vector<MatrixEntry> entries_;
  PivotedLu lu_;
};

}  // namespace

Relaxation::Relaxation(const System& flow)
    : linearizer_(flow.increment, flow.variables, flow.parameters),
      rates_(joined(flow.parameters, flow.variables), flow.increment),
      totals_(flow) {}

std::optional<Vector> Relaxation::rest(std::span<const double> parameters,
                                       std::span<const double> start,
                                       const IsKnown& is_known) const {
  const std::size_t n = start.size();
  Vector x(start.begin(), start.end());
  Vector inputs = with_start(parameters, start);
  const std::span<double> stage = std::span(inputs).last(n);
  Vector first(n), second(n), next(n), reach(n);
  StageEquations stages(linearizer_, totals_, parameters);
  Linearization local{.keeps_zeros = true};
  Territory territory(x);
  double step = 0;

  int still = 0;
  bool has_moved = true;
  for (int count = 0, idle = 0; count < most_path_steps && idle < most_idle_steps; ++count) {
    if (std::exchange(has_moved, false)) {
      for (std::size_t i = 0; i < n; ++i)
        reach[i] = known_distance * std::abs(x[i]) + territory.negligible(i);
      if (is_known(x, reach)) return std::nullopt;
      linearizer_.evaluate(x, parameters, local);
      if (!is_finite(local.value) || norm(x) > farthest_rest) return std::nullopt;
    }
    if (count == 0) {
      double fastest = 1;
      for (std::size_t i = 0; i < n; ++i) {
        const double rate = std::abs(local.jacobian[i * (n + 1)]);
        if (std::isfinite(rate)) fastest = std::max(fastest, rate);
      }
      step = path_tolerance / fastest;
    }
    first = local.value;
    stages.factor(local.jacobian, step, reach);
    stages.solve(first, reach);
    // The variables that have faded keep their sign, which their rates may need.
    const auto moved = [&](std::size_t i, double change) {
      const double value = x[i] + change;
      return x[i] >= 0 && value < 0 && -value < territory.negligible(i) ? x[i] / 2 : value;
    };
    for (std::size_t i = 0; i < n; ++i) stage[i] = moved(i, first[i]);
    rates_.evaluate(inputs, second);
    for (std::size_t i = 0; i < n; ++i) second[i] -= 2 * first[i] / step;
    stages.solve(second, reach);

    double error = 0;
    double change = 0;
    for (std::size_t i = 0; i < n; ++i) {
      next[i] = moved(i, 1.5 * first[i] + 0.5 * second[i]);
      const double size = std::max(std::abs(x[i]), std::abs(next[i]));
      const double floor = territory.negligible(i);
      error = std::max(error, std::abs(first[i] + second[i]) / 2 / (path_tolerance * size + floor));
      change = std::max(change, std::abs(next[i] - x[i]) / (resting_share * size + floor));
    }
    if (!is_finite(next)) error = infinity;
    step *= std::clamp(step_safety / std::sqrt(error), step_changes.low, step_changes.high);
    // So long a step may be singular, as it is on a continuum.
    if (error > 1 && still >= resting_steps) ++idle;
    if (error > 1) continue;
    x = next;
    has_moved = true;
    still = change <= 1 ? still + 1 : 0;
    idle = territory.visit(x) ? 0 : idle + 1;
  }
  return still >= resting_steps ? std::optional(x) : std::nullopt;
}

}  // namespace bifsweep
