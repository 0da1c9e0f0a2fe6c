#include "engine/continuation/scheme_cycles.hpp"

#include <algorithm>
#include <cmath>

#include "engine/errors.hpp"
#include "engine/numerics/dense/linear_algebra.hpp"
#include "engine/structure/angles.hpp"

namespace bifsweep::continuation {
namespace {

constexpr double most_steps_per_turn = 1e5;
/// The transient lasts until the cycle's slowest mode has decayed by this exponent, within limits.
constexpr double settling_decay = 12;
constexpr Range settling_limits{30, 3000};
constexpr double most_settling_steps = 1e7;
/// The steps that are watched: enough to fill an invariant circle, and some turns in any case.
constexpr double least_watched_steps = 20000;
constexpr double least_watched_turns = 4;
/// An orbit with less than this share of the cycle's range has come to rest.
constexpr double resting_share = 1e-3;
/// A variable whose range is less than this share of its size is constant on the cycle.
constexpr double constant_share = 1e-6;

/// The places, in samples, at which a series rises through the middle of its range.
Vector rises_of(const Vector& series) {
  const auto [low, high] = std::ranges::minmax(series);
  const double middle = (low + high) / 2;
  Vector rises;
  for (std::size_t k = 1; k < series.size(); ++k) {
    if (series[k - 1] >= middle || series[k] < middle) continue;
    rises.push_back(static_cast<double>(k) - (series[k] - middle) / (series[k] - series[k - 1]));
  }
  return rises;
}

/// The mean period in steps, by the variable that rises the fewest times in a turn of the cycle.
double steps_per_turn(const Cycle& cycle, const std::vector<Vector>& series) {
  double steps = not_a_number;
  std::size_t fewest = SIZE_MAX;
  for (std::size_t i = 0; i < series.size(); ++i) {
    if (!varies({cycle.minimum[i], cycle.maximum[i]})) continue;
    Vector own;
    for (const Vector& row : cycle.shape) own.push_back(row[1 + i]);
    const std::size_t per_turn = rises_of(own).size();
    const Vector rises = rises_of(series[i]);
    if (per_turn == 0 || per_turn >= fewest || rises.size() <= per_turn) continue;
    fewest = per_turn;
    const std::size_t turns = (rises.size() - 1) / per_turn;
    steps = (rises[turns * per_turn] - rises[0]) / static_cast<double>(turns);
  }
  return steps;
}

double settling_turns_for(const Cycle& cycle, double steps_in_turn, bool is_forced) {
  const double slowest = cycle.multipliers.size() > (is_forced ? 0 : 1)
                             ? std::abs(cycle.multipliers[is_forced ? 0 : 1])
                             : 0;
  const double turns = std::clamp(-settling_decay / std::log(std::fmax(slowest, 0.0)),
                                  settling_limits.low, settling_limits.high);
  return std::min(turns, std::floor(most_settling_steps / steps_in_turn));
}

void measure(const System& scheme, const Cycle& cycle, const Vector& samples, double step,
             SchemeCycle& result) {
  const std::size_t n = cycle.minimum.size();
  std::vector<Vector> series(n);
  for (std::size_t k = 0; k < samples.size(); ++k) {
    const std::size_t i = k % n;
    const double turn = period_of(scheme.periods, i);
    const double middle = (cycle.minimum[i] + cycle.maximum[i]) / 2;
    series[i].push_back(turn > 0 ? middle + difference_on_circle(samples[k], middle, turn)
                                 : samples[k]);
  }
  result.fate = SchemeCycle::Fate::rests;
  result.range_error = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const auto [low, high] = std::ranges::minmax(series[i]);
    result.minimum[i] = low;
    result.maximum[i] = high;
    const double width = cycle.maximum[i] - cycle.minimum[i];
    if (!varies({cycle.minimum[i], cycle.maximum[i]})) continue;
    if (high - low > resting_share * width) result.fate = SchemeCycle::Fate::oscillates;
    result.range_error = std::max({result.range_error, std::abs(low - cycle.minimum[i]) / width,
                                   std::abs(high - cycle.maximum[i]) / width});
  }
  if (result.fate != SchemeCycle::Fate::oscillates) return;
  result.time = step * steps_per_turn(cycle, series);
  result.time_error = result.time / cycle.time - 1;
}

bool oscillates(const Cycle& cycle) {
  for (std::size_t i = 0; i < cycle.minimum.size(); ++i) {
    if (varies({cycle.minimum[i], cycle.maximum[i]})) return true;
  }
  return false;
}

}  // namespace

bool varies(Range range) { return range.width() > constant_share * std::abs(range.high); }

std::optional<SchemeCycle> scheme_cycle(const OrbitSolver& scheme,
                                        std::span<const double> parameters, const Cycle& cycle,
                                        double settling_turns) {
  const double step = scheme.step_time(parameters);
  const double steps = cycle.time / step;
  if (steps > most_steps_per_turn || settling_turns * steps > most_settling_steps) return {};
  const Vector unknown(cycle.minimum.size(), not_a_number);
  Cells cells(parameters.size(), unknown.size());
  cells.add(parameters, cycle.at.states[0]);
  const Orbits orbit = scheme.run(
      cells, {.transient = std::llround(settling_turns * steps),
              .keep = std::llround(std::max(least_watched_steps, least_watched_turns * steps))});
  SchemeCycle result{.minimum = unknown, .maximum = unknown};
  if (orbit.status_of(0) == OrbitStatus::bounded)
    measure(scheme.system(), cycle, orbit.samples, step, result);
  return result;
}

std::vector<SchemeCycle> scheme_cycles(const Diagram& of_ode, const Problem& scheme) {
  if (of_ode.cycles.empty()) return {};
  const OrbitSolver solver(scheme.system, scheme.isa);
  std::vector<SchemeCycle> results;
  for (std::size_t branch = 0; branch < of_ode.cycles.size(); ++branch) {
    for (std::size_t node = 0; node < of_ode.cycles[branch].nodes.size(); ++node) {
      throw_if_stopped();
      const Cycle& cycle = of_ode.cycles[branch].nodes[node];
      if (cycle.stability != Stability::stable || cycle.shape.empty() || !oscillates(cycle))
        continue;
      const Vector parameters = scheme.parameters_at(cycle.at.parameters);
      const double turns = settling_turns_for(cycle, cycle.time / solver.step_time(parameters),
                                              scheme.system.is_forced());
      std::optional<SchemeCycle> found = scheme_cycle(solver, parameters, cycle, turns);
      if (!found) continue;
      found->branch = branch;
      found->node = node;
      results.push_back(std::move(*found));
    }
  }
  return results;
}

}  // namespace bifsweep::continuation
