#include "engine/limit_sets/limit_set.hpp"

#include <algorithm>
#include <numbers>

namespace bifsweep {

Duration CycleRequest::patience() const {
  constexpr double least_steps = 100000;
  constexpr double multiple = 10;
  double time = 0;
  double steps = least_steps;
  for (const Duration& duration : {transient, average}) {
    double& longest = duration.unit == Duration::Unit::steps ? steps : time;
    longest = std::max(longest, multiple * duration.amount);
  }
  return time > 0 ? Duration(time, Duration::Unit::time) : Duration(steps, Duration::Unit::steps);
}

double unit_of(std::span<const double> start, std::span<const double> later) {
  double largest = 0;
  for (std::size_t i = 0; i < start.size(); ++i)
    largest = std::max({largest, std::abs(start[i]), std::abs(later[i])});
  return largest == 0 ? 1 : std::min(largest, 1.0);
}

std::span<const double> leading_point(std::span<const double> points, std::size_t dimension) {
  std::size_t best = 0;
  double lowest = infinity;
  for (std::size_t at = 0; at < points.size(); at += dimension) {
    double height = 0;
    for (std::size_t i = 0; i < dimension; ++i)
      height += points[at + i] / (1 + std::numbers::e * static_cast<double>(i));
    if (height < lowest) {
      lowest = height;
      best = at;
    }
  }
  return points.subspan(best, dimension);
}

double fastest_rate(const Spectrum& spectrum) {
  double fastest = 0;
  for (const Mode& mode : spectrum.modes) {
    const double rate = std::sqrt(std::norm(mode.rate));
    if (std::isfinite(rate) && rate > fastest) fastest = rate;
  }
  return fastest;
}

double exponent_of(const Mode& mode, double step, bool is_continuous) {
  if (is_continuous) return mode.rate.real();
  return apply(Op::log1p, step * mode.growth) / step;
}

}  // namespace bifsweep
