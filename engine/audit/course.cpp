#include "engine/audit/course.hpp"

#include <algorithm>

#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

constexpr int most_watched_samples = 30'000;
constexpr std::size_t stretch_limit = 800;
constexpr double stretch_share = 0.25;  // Of the time so far.
constexpr double forced_steps = 20'000;

}  // namespace

Course::Course(const FlowSolver& solver, std::span<const double> parameters,
               std::span<const double> start, double bound, double first_stretch, bool is_forced)
    : solver_(solver),
      parameters_(parameters),
      bound_(bound),
      first_stretch_(first_stretch),
      time_limit_(is_forced ? forced_steps * first_stretch : infinity),
      watch_(solver.start(parameters, start), bound, is_forced ? 4 * first_stretch : infinity),
      path_(box_at(start)) {}

bool Course::extend() {
  if (extents().size() >= stretch_limit || time() >= time_limit_) return false;
  const double duration = std::max(first_stretch_, stretch_share * time());
  if (!watch_.watch(duration, most_watched_samples)) return false;
  path_ = hull(std::array{path_, extents().back()});
  return true;
}

std::vector<double> Course::scale() const { return sizes_of(path_); }

bool Course::has_trend() const {
  const std::vector<double> sizes = scale();
  int net = 0;
  for (std::size_t k = 0; k < 6; ++k) {
    const double ratio = diameter(last(7)[k + 1], sizes) / diameter(last(7)[k], sizes);
    net += ratio > 1.001 ? 1 : ratio < 0.999 ? -1 : 0;
  }
  return std::abs(net) == 6;
}

double Course::time_to_fill(const Box& extent) const {
  double earliest = 0;
  for (std::size_t end = extents().size(); end > 3; --end) {
    const Box seen = hull(std::span(extents()).subspan(end - 3, 3));
    const double then = watch_.end_times[end - 1];
    if (then < time() / 8 || edge_shift(seen, extent, scale()) > 0.1) break;
    earliest = then;
  }
  return earliest;
}

double Course::time_to_escape() const {
  for (std::size_t k = 1; k < extents().size(); ++k) {
    if (has_grown(box_at(sizes_of(extents().front())), extents()[k], 1e3)) {
      return watch_.end_times[k];
    }
  }
  return 0;
}

bool Course::parts_from(std::span<const double> state, double share) const {
  std::vector<double> other(state.begin(), state.end());
  for (double& value : other) value *= 1 + 10 * accuracy;
  std::array twins = {solver_.start(parameters_, state), solver_.start(parameters_, other)};
  const std::vector<double> sizes = scale();
  int apart = 0;  // One sample may fall within a sudden jump.
  for (std::size_t k = 0; k < extents().size() && apart < 2; ++k) {
    for (FlowSolution& twin : twins) {
      const double duration = share * watch_.end_times[k] - twin.time();
      if (twin.advance(duration, bound_) != OrbitStatus::bounded) return true;
    }
    apart += reach_from(box_at(twins[0].state()), twins[1].state(), sizes) > 0.05 ? 1 : 0;
  }
  return apart == 2;
}

bool Course::returns_to(const Box& cycle) const {
  const std::vector<double> centre = centre_of(cycle);
  const auto returns_from = [&](std::vector<double> pushed) {
    for (std::size_t i = 0; i < pushed.size(); ++i) pushed[i] += 0.05 * (centre[i] - pushed[i]);
    FlowWatch twin(solver_.start(parameters_, pushed), bound_, infinity);
    const double stretch = stretch_share * time();
    for (int count = 0; count < 16 && twin.watch(stretch, most_watched_samples); ++count) {
      if (edge_shift(twin.extents.back(), cycle, scale()) < 1.5e-3) return true;
    }
    return false;
  };
  return std::ranges::all_of(std::span(watch_.end_states).last(2), returns_from);
}

}  // namespace bifsweep
