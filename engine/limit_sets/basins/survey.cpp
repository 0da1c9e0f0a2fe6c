#include "engine/limit_sets/basins/survey.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace bifsweep {
namespace {

constexpr std::size_t most_values = 1 << 22;
constexpr std::size_t most_cloud_values = 1 << 18;
constexpr std::size_t outline_size = 1024;
constexpr double least_radius = 0.004;
constexpr double longest_chord = 0.2;
/// Over the whole orbit, in powers of e. Shear alone gives the logarithm of its length.
constexpr double clear_growth = 20;

/// A number in [0, 1) that looks random. Any regular sequence is in step with some rotation.
double scattered(std::uint64_t k) {
  for (int round = 0; round < 3; ++round) k = (k ^ (k >> 29) ^ 1) * 0x9e3779b97f4a7c15;
  return static_cast<double>(k >> 40) * 0x1p-24;
}

/// `count` points in the order of time. With `fills_in`, they lie between close samples too, so
/// that a closed curve is covered even if its period is a whole number of steps.
std::vector<double> spread_points(std::span<const double> samples, std::span<const double> units,
                                  std::size_t count, bool fills_in) {
  const std::size_t n = units.size();
  const std::size_t gaps = samples.size() / n - 1;
  const double stride = static_cast<double>(gaps) / static_cast<double>(count);
  std::vector<double> points;
  for (std::size_t k = 0; k < count; ++k) {
    const double position = (static_cast<double>(k) + scattered(k)) * stride;
    const auto from = samples.subspan(static_cast<std::size_t>(position) * n, n);
    const std::span<const double> to(from.data() + n, n);
    const bool is_chord = fills_in && scaled_distance(from, to, units) < longest_chord;
    const double share = is_chord ? position - std::floor(position) : 0;
    for (std::size_t i = 0; i < n; ++i) points.push_back(from[i] + share * (to[i] - from[i]));
  }
  return points;
}

double drift_of(std::span<const double> points, std::span<const double> units) {
  const std::size_t n = units.size();
  const std::size_t third = points.size() / n / 3 * n;
  const Box early = box_around(points.first(third), n);
  const Box late = box_around(points.last(third), n);
  double drift = 0;
  for (std::size_t i = 0; i < n; ++i) {
    drift = std::max({drift, std::abs(early[i].low - late[i].low) / units[i],
                      std::abs(early[i].high - late[i].high) / units[i]});
  }
  return drift;
}

double radius_of(const PointCloud& cloud, std::span<const double> later, std::size_t n) {
  std::vector<double> distances;
  for (std::size_t at = 0; at < later.size(); at += n)
    distances.push_back(cloud.distance(later.subspan(at, n), 1, least_radius / 2));
  std::ranges::sort(distances);
  return std::max(least_radius, 2 * distances[distances.size() * 99 / 100]);
}

}  // namespace

void nudge(std::span<double> state, std::span<const double> units, double share) {
  for (std::size_t i = 0; i < state.size(); ++i)
    state[i] += share * units[i] * (0.5 + scattered(i + 1));
}

// A flow's `dt` is only a sampling, which may be too fine to get round or too coarse to see a
// curve.
void Surveyor::choose_sample_time(Cells& cell) const {
  constexpr std::int64_t count = 256;
  const std::size_t n = cell.dimension();
  double& dt = cell.parameters(0)[cell.parameter_count() - 2];
  dt /= std::numbers::phi;
  for (int turn = 0; turn < 4; ++turn) {
    const std::vector<double> samples = dynamics_.sample(cell, 0, count, request_.bound).samples;
    if (std::isnan(samples.back())) return;
    const std::vector<double> units = units_of(box_around(samples, n));
    double length = 1e-9;
    for (std::size_t at = n; at < samples.size(); at += n)
      length += scaled_distance({&samples[at - n], n}, {&samples[at], n}, units);
    dt *= std::min(0.04 * count / length, 4.0);
  }
}

std::optional<Survey> Surveyor::survey(Cells cell, OrbitFate& fate) const {
  const std::size_t n = cell.dimension();
  const bool is_flow = dynamics_.system().is_flow();
  if (is_flow && !dynamics_.is_strobed()) choose_sample_time(cell);
  const std::int64_t usual = dynamics_.is_strobed() ? 1 << 13 : is_flow ? 1 << 15 : 1 << 18;
  const std::int64_t count =
      std::min(usual * std::clamp<std::int64_t>(request_.steps / 10000, 1, 64),
               static_cast<std::int64_t>(most_values / n));
  const Orbits orbit = dynamics_.sample(cell, 0, count, request_.bound);
  fate = fate_of(orbit, 0);
  if (std::isnan(orbit.samples.back())) return std::nullopt;

  const auto last = std::span(orbit.samples).last(n);
  std::ranges::copy(last, cell.start(0).begin());
  Attractor set{.state = {last.begin(), last.end()}, .box = box_around(orbit.samples, n)};
  const auto is_narrow = [](const Range& range) {
    return range.width() <= 1e-9 * std::abs(range.high);
  };
  if (std::ranges::all_of(set.box, is_narrow)) return std::nullopt;

  const std::vector<double> units = units_of(set.box);
  const bool fills_in = dynamics_.has_trajectories();
  const std::vector<double> points = spread_points(
      orbit.samples, units, std::min<std::size_t>(1 << 15, most_cloud_values / n), fills_in);
  set.outline = spread_points(orbit.samples, units, outline_size, fills_in);
  const std::size_t held_out = points.size() / n / 8 * n;
  PointCloud cloud({points.data(), points.size() - held_out}, units);
  const double radius = radius_of(cloud, std::span(points).last(held_out), n);
  return Survey{std::move(set),          std::move(cloud), radius,
                drift_of(points, units), std::move(cell),  count};
}

std::optional<Attractor::Kind> Surveyor::kind_of(const Survey& survey) {
  if (survey.drift > 0.25) return std::nullopt;
  if (!lyapunov_) lyapunov_.emplace(dynamics_.system(), dynamics_.isa());
  const double step = dynamics_.step_time(survey.last.parameters(0));
  const double duration =
      static_cast<double>(survey.samples) * dynamics_.sample_time(survey.last.parameters(0));
  const std::int64_t steps = std::llround(duration / step) + 1;
  const std::vector<double> exponents =
      lyapunov_->run(survey.last, {steps / 16, steps, request_.bound}).exponents;

  if (std::isnan(exponents.front())) return std::nullopt;
  if (exponents.front() * duration > clear_growth) return Attractor::Kind::chaotic;
  if (survey.drift > 0.01) return std::nullopt;
  if (exponents.front() * duration < -clear_growth) return Attractor::Kind::cycle;
  const bool attracts = exponents.size() == 1 || exponents.back() * duration < -clear_growth;
  return attracts ? Attractor::Kind::invariant_curve : Attractor::Kind::neutral;
}

bool Surveyor::holds(const Survey& survey, double share) const {
  Cells beside = survey.last;
  nudge(beside.start(0), units_of(survey.set.box), share);
  const Orbits orbit = dynamics_.sample(beside, survey.samples / 4, 256, request_.bound);
  return survey.cloud.share_within(orbit.samples, survey.radius) >= 0.5;
}

}  // namespace bifsweep
