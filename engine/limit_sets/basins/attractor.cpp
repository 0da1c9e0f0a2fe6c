#include "engine/limit_sets/basins/attractor.hpp"

#include <algorithm>
#include <numbers>

#include "engine/limit_sets/circles.hpp"
#include "engine/limit_sets/extent.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t most_values = 1 << 22;
constexpr std::size_t most_cloud_values = 1 << 18;
constexpr std::size_t outline_size = 1024;
// Distances, in the widths of the set.
constexpr double least_radius = 0.004;
constexpr double same_set_radius = 0.05;
constexpr double longest_chord = 0.2;
constexpr double usual_chord = 0.04;
/// No variable's unit is below this share of the largest.
constexpr double least_unit = 1e-3;

std::vector<double> units_of(const Box& box) {
  const double least = least_unit * std::ranges::max(box, {}, &Range::width).width();
  std::vector<double> units;
  for (const Range& range : box)
    units.push_back(std::max({range.width(), least, std::numeric_limits<double>::min()}));
  return units;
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
    const double position = (static_cast<double>(k) + scattered_share(k)) * stride;
    const auto from = samples.subspan(static_cast<std::size_t>(position) * n, n);
    const std::span<const double> to(from.data() + n, n);
    const bool is_chord = fills_in && scaled_distance(from, to, units) < longest_chord;
    const double share = is_chord ? position - std::floor(position) : 0;
    for (std::size_t i = 0; i < n; ++i) points.push_back(from[i] + share * (to[i] - from[i]));
  }
  return points;
}

double radius_of(const PointCloud& cloud, std::span<const double> later, std::size_t n) {
  std::vector<double> distances;
  for (std::size_t at = 0; at < later.size(); at += n)
    distances.push_back(cloud.distance(later.subspan(at, n), 1, least_radius / 2));
  std::ranges::sort(distances);
  return std::max(least_radius, 2 * distances[distances.size() * 99 / 100]);
}

/// A flow's `dt` is only a sampling, which may be too fine to get round or too coarse to see a
/// curve.
void choose_sample_time(const Classifier& classifier, const LimitSet& set, double bound,
                        Cells& cell) {
  constexpr std::int64_t count = 256;
  const std::size_t n = cell.dimension();
  const std::vector<double> units = units_of(set.extent);
  double& dt = cell.parameters(0)[classifier.solver().step_slot()];
  dt = set.time / count / std::numbers::phi;
  for (int turn = 0; turn < 4; ++turn) {
    const std::vector<double> samples = states_along(classifier, cell, 0, count, bound);
    double length = 0;
    for (std::size_t at = n; at < samples.size(); at += n)
      length += scaled_distance({&samples[at - n], n}, {&samples[at], n}, units);
    dt *= std::min(usual_chord * count / length, 4.0);
  }
}

}  // namespace

std::string_view Attractor::kind_name() const {
  if (kind == Kind::neutral || stability == Stability::non_hyperbolic) return "neutral";
  if (kind == Kind::fixed_point) return "fixed-point";
  return kind == Kind::cycle ? "cycle" : kind == Kind::chaotic ? "chaotic" : "invariant-curve";
}

bool is_same_point(std::span<const double> a, std::span<const double> b, double tolerance,
                   double unit) {
  return std::ranges::equal(a, b, [&](double x, double y) {
    return std::abs(x - y) <= tolerance * std::max(std::abs(x), unit / 10);
  });
}

bool is_same_attractor(const Attractor& a, const Attractor& b, double tolerance, double unit) {
  if (a.kind_name() != b.kind_name() || a.period != b.period) return false;
  if (a.period > 0) return is_same_point(a.state, b.state, tolerance, unit);

  const std::vector<double> units = units_of(a.extent);
  // The far ends of a chaotic set are seldom visited.
  const double slack = (a.kind == LimitSet::Kind::chaotic ? 4 : 1) * same_set_radius;
  for (std::size_t i = 0; i < units.size(); ++i) {
    const Range shift{a.extent[i].low - b.extent[i].low, a.extent[i].high - b.extent[i].high};
    if (magnitude(shift) > slack * units[i]) return false;
  }
  return PointCloud(a.outline, units).share_within(b.outline, same_set_radius) >=
             Trace::same_share &&
         PointCloud(b.outline, units).share_within(a.outline, same_set_radius) >= Trace::same_share;
}

std::vector<double> states_along(const Classifier& classifier, const Cells& cells,
                                 std::int64_t skip, std::int64_t keep, double bound) {
  std::vector<double> states;
  if (const Recorder* recorder = classifier.recorder()) {
    const std::size_t n = cells.dimension();
    for (Recording& recording :
         recorder->run(classifier.solver().start(cells, bound), every_cell(cells.size()),
                       {.keep = skip + keep, .degree = classifier.degree()})) {
      recording.samples.resize((skip + keep) * n, not_a_number);
      std::ranges::copy(std::span(recording.samples).last(keep * n), std::back_inserter(states));
    }
  } else {
    states = classifier.solver().run(cells, {skip, keep, bound}).samples;
  }
  onto_one_turn(states, classifier.system().periods);
  return states;
}

bool has_smooth_orbits(const Classifier& classifier) {
  return classifier.recorder() == nullptr && !classifier.system().step.is_constant();
}

void nudge(std::span<double> state, std::span<const double> units, double share) {
  for (std::size_t i = 0; i < state.size(); ++i)
    state[i] += share * units[i] * (0.5 + scattered_share(i + 1));
}

std::optional<Trace> Trace::of(const LimitSet& set, const Classifier& classifier,
                               std::span<const double> parameters, double bound, double effort) {
  const std::size_t n = set.state.size();
  Cells cell(parameters.size(), n);
  cell.add(parameters, set.state);
  const bool is_strobed = classifier.recorder() != nullptr;
  const bool is_continuous = classifier.solver().is_continuous();
  if (is_continuous && !is_strobed) choose_sample_time(classifier, set, bound, cell);
  const double usual = is_strobed ? 1 << 13 : is_continuous ? 1 << 15 : 1 << 18;
  const std::int64_t count =
      std::min(std::llround(usual * effort), static_cast<long long>(most_values / n));
  const std::vector<double> samples = states_along(classifier, cell, count / 16, count, bound);
  if (std::isnan(samples.back())) return std::nullopt;

  Attractor traced{set};
  std::ranges::copy(std::span(samples).last(n), traced.state.begin());
  std::ranges::copy(traced.state, cell.start(0).begin());
  traced.extent = box_around(samples, n);
  const std::vector<double> units = units_of(traced.extent);
  const bool fills_in = has_smooth_orbits(classifier);
  const std::vector<double> points = spread_points(
      samples, units, std::min<std::size_t>(1 << 15, most_cloud_values / n), fills_in);
  traced.outline = spread_points(samples, units, outline_size, fills_in);
  const std::size_t held_out = points.size() / n / 8 * n;
  PointCloud cloud({points.data(), points.size() - held_out}, units);
  const double radius = radius_of(cloud, std::span(points).last(held_out), n);
  return Trace{std::move(traced), std::move(cloud), radius, std::move(cell), count};
}

bool Trace::holds(const Classifier& classifier, double bound, double share) const {
  Cells beside = last;
  nudge(beside.start(0), units_of(set.extent), share);
  return cloud.share_within(states_along(classifier, beside, samples / 4, 256, bound), radius) >=
         0.5;
}

}  // namespace bifsweep
