#include "engine/continuation/cycles/first_return.hpp"

#include <algorithm>

#include "engine/continuation/cycles/floquet_tests.hpp"
#include "engine/continuation/cycles/march.hpp"
#include "engine/continuation/cycles/signature.hpp"
#include "engine/numerics/bracketing.hpp"
#include "engine/structure/angles.hpp"

namespace bifsweep::continuation {
namespace {

constexpr std::size_t most_marched_intervals = 400;
/// The first steps find their length, and damp what the transient's solver has left.
constexpr std::size_t warming_intervals = 8;
constexpr int most_returns_tried = 3;
/// An orbit has returned if it is within this share of its size,
constexpr double returned = 0.02;
/// which counts as no less than this share of a small cycle.
constexpr double least_return_scale = 0.1;
/// An orbit that is smaller than this share of a small cycle is at rest.
constexpr double least_motion = 1e-3;
constexpr double extinct_share = 1e-6;
constexpr double least_kept_size = 0.3;
/// A mesh over one period of the forcing has at least so many intervals.
constexpr int least_forced_intervals = 8;

/// An orbit that is followed until it comes back.
class Lap {
 public:
  Lap(const CycleSpace& space, const Collocation& equations, double parameter, const Vector& start,
      const Vector& sizes, double first_step)
      : march(equations, parameter, start, first_step),
        space_(space),
        equations_(equations),
        parameter_(parameter),
        start_(start),
        sizes_(sizes) {}

  /// From the start, the short way round, and with 0 for what has died out.
  Vector offset_of(const Vector& coordinates) const {
    Vector offset = coordinates - start_;
    for (std::size_t i = 0; i < offset.size(); ++i) {
      const Extent& extent = space_.setting.variable_extents[i];
      if (extent.is_circle()) offset[i] = difference_on_circle(offset[i], 0, extent.period);
      if (is_extinct(i)) offset[i] = 0;
    }
    return offset;
  }

  bool has_returned_to(const Vector& coordinates) const {
    return norm(offset_of(coordinates), march.sizes(least_return_scale)) < returned;
  }

  bool is_small() const {
    for (std::size_t i = 0; i < start_.size(); ++i) {
      if (!is_extinct(i) &&
          march.ranges()[i].width() > least_motion * equations_.least_scale(i, march.ranges()[i]))
        return false;
    }
    return true;
  }

  /// The periodic orbit near what has been passed, up to a share of the last interval.
  std::optional<CycleSeed> closed(double last_share, int turns) const {
    const Profile passed(march.passed(), equations_.chart());
    const std::size_t last = passed.intervals() - 1;
    Vector times = passed.times();
    times.back() = times[last] + last_share * passed.duration(last);
    if (last_share < 0.5 && last > 2) times[last] = (times[last - 1] + times.back()) / 2;
    const Vector end = passed.at(last, last_share);
    Chart chart = equations_.chart();
    chart.turns = turns;
    for (std::size_t i = 0; i < end.size(); ++i) {
      const Extent& extent = space_.setting.variable_extents[i];
      if (extent.is_circle())
        chart.winding[i] = extent.period * std::round((end[i] - start_[i]) / extent.period);
      if (is_extinct(i)) chart.kinds[i] = Chart::Kind::zero;
    }
    const auto orbit_at = [&](double time) {
      Vector coordinates = passed.at_time(time);
      for (std::size_t i = 0; i < end.size(); ++i)
        coordinates[i] = is_extinct(i) ? 0 : coordinates[i];
      return coordinates;
    };
    const Vector guess = point_on_mesh(times, orbit_at, {parameter_});
    const auto curve = space_.curve_in(chart);
    const std::optional<Node> node = curve->settled_in_place(guess);
    if (!node || stability_of(curve->multipliers_at(*node)) != Stability::stable)
      return std::nullopt;
    const Collocation& equations = curve->equations();
    const Vector scale = equations.scale(equations.profile(guess));
    const auto size_of = [&](const Vector& point) {
      return amplitude_of(equations.profile(point), scale);
    };
    if (!equations.is_forced() && size_of(node->point) < least_kept_size * size_of(guess))
      return std::nullopt;
    return CycleSeed{curve, *node, turns};
  }

  March march;

 private:
  bool is_extinct(std::size_t i) const {
    return equations_.chart().kinds[i] == Chart::Kind::logarithmic &&
           std::exp(march.ranges()[i].high) < extinct_share * sizes_[i];
  }

  const CycleSpace& space_;
  const Collocation& equations_;
  double parameter_;
  Vector start_;
  const Vector& sizes_;
};

/// Mesh points for one period of the forcing, as shares of it: at each switch, and between them.
Vector forcing_stops(const Vector& switches) {
  Vector stops;
  double last = 0;
  for (const double next : followed_by(switches, {1})) {
    const double count = std::ceil((next - last) * least_forced_intervals);
    for (int k = 1; k <= count; ++k) stops.push_back(std::lerp(last, next, k / count));
    last = next;
  }
  return stops;
}

Vector with_wrapped_angles(const CycleSpace& space, Vector state) {
  for (std::size_t i = 0; i < state.size(); ++i) {
    const Extent& extent = space.setting.variable_extents[i];
    if (extent.is_circle()) state[i] = wrapped(state[i], extent.period);
  }
  return state;
}

}  // namespace

std::optional<CycleSeed> cycle_through(const CycleSpace& space, double parameter, Vector state,
                                       const Vector& sizes) {
  state = with_wrapped_angles(space, std::move(state));
  const Collocation equations(space.field, space.setting, space.chart_at(state, parameter));
  March warming(equations, parameter, equations.chart().coordinates_of(state));
  while (warming.intervals() < warming_intervals) {
    if (!warming.advance()) return std::nullopt;
  }
  Lap lap(space, equations, parameter, warming.here(), sizes, warming.next_step());
  March& march = lap.march;
  if (!march.advance()) return std::nullopt;
  const Vector heading = lap.offset_of(march.here());
  const std::size_t n = state.size();

  for (int tries = 0; tries < most_returns_tried && march.intervals() < most_marched_intervals;) {
    if (!march.advance() || march.is_at_rest()) break;
    if (march.intervals() > 4 * warming_intervals && lap.is_small()) break;
    const double* const interval = &march.passed()[(march.intervals() - 1) * interval_size(n)];
    const auto place = [&](double s) {
      const Weights weights = gauss_rule().at(s);
      Vector coordinates(n);
      for (std::size_t i = 0; i < n; ++i) coordinates[i] = combination(weights, interval, n, i);
      return coordinates;
    };
    const Vector scale = march.sizes(least_return_scale);
    const auto height = [&](double s) { return dot(lap.offset_of(place(s)), heading, scale); };
    if (!(height(0) < 0 && height(1) >= 0)) continue;
    const double share = rising_zero(height, {0, 1});
    if (!lap.has_returned_to(place(share))) continue;
    if (lap.is_small()) break;
    if (auto seed = lap.closed(share, 1)) return seed;
    ++tries;
  }
  return std::nullopt;
}

std::optional<CycleSeed> forced_cycle_through(const CycleSpace& space, double parameter,
                                              Vector state, const Vector& sizes, int most_turns) {
  state = with_wrapped_angles(space, std::move(state));
  const Collocation equations(space.field, space.setting, space.chart_at(state, parameter));
  const double period = space.forcing_period(parameter);
  Lap lap(space, equations, parameter, equations.chart().coordinates_of(state), sizes, 0);
  for (int turn = 0; turn < most_turns; ++turn) {
    for (const double stop : forcing_stops(space.field.forcing()->switches)) {
      while (lap.march.time() < (turn + stop) * period) {
        if (lap.march.intervals() > most_marched_intervals * static_cast<std::size_t>(turn + 1) ||
            !lap.march.advance((turn + stop) * period)) {
          return std::nullopt;
        }
      }
    }
    if (!lap.has_returned_to(lap.march.here())) continue;
    if (auto seed = lap.closed(1, turn + 1)) return seed;
  }
  return std::nullopt;
}

std::optional<CycleSeed> forced_cycle_near(const CycleSpace& space, double parameter,
                                           const Vector& state) {
  const auto curve = space.curve_in(space.chart_at(state, parameter));
  const double period = space.forcing_period(parameter);
  const Vector centre = curve->equations().chart().coordinates_of(state);
  const Vector times = followed_by({0}, period * forcing_stops(space.field.forcing()->switches));
  const auto node =
      curve->settled_in_place(point_on_mesh(times, [&](double) { return centre; }, {parameter}));
  if (!node) return std::nullopt;
  return CycleSeed{curve, *node};
}

}  // namespace bifsweep::continuation
