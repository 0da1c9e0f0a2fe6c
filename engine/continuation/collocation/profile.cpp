#include "engine/continuation/collocation/profile.hpp"

#include <algorithm>

#include "engine/numerics/bracketing.hpp"

namespace bifsweep::continuation {

double combination(const Weights& weights, const double* interval, std::size_t dimension,
                   std::size_t i) {
  double sum = 0;
  for (std::size_t k = 0; k <= degree; ++k) sum += weights[k] * interval[k * dimension + i];
  return sum;
}

Profile::Profile(const Vector& point, const Chart& chart)
    : point_(point),
      chart_(chart),
      durations_(point.size() / interval_size(dimension())),
      times_(durations_.size() + 1) {
  for (std::size_t j = 0; j < intervals(); ++j) {
    durations_[j] = std::exp(interval(j)[(degree + 1) * dimension()]);
    times_[j + 1] = times_[j] + durations_[j];
  }
}

Vector Profile::free_parameters() const {
  const std::size_t first = intervals() * interval_size(dimension());
  return part(point_, first, point_.size() - first);
}

Vector Profile::at(std::size_t j, double s) const {
  const Weights weights = gauss_rule().at(s);
  Vector values(dimension());
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = combination(weights, interval(j), dimension(), i);
  }
  return values;
}

Profile::Place Profile::place_of(double time) const {
  const double turns = std::floor(time / period());
  time -= turns * period();
  const auto after = std::upper_bound(times_.begin() + 1, times_.end() - 1, time);
  const auto j = static_cast<std::size_t>(after - times_.begin() - 1);
  return {j, (time - times_[j]) / durations_[j], turns};
}

Vector Profile::at_time(double time) const {
  const auto [j, share, turns] = place_of(time);
  Vector values = at(j, share);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] += turns * chart_.winding[i];
  return values;
}

double Profile::slope(std::size_t j, std::size_t i) const {
  return combination(gauss_rule().slopes[0], interval(j), dimension(), i) / durations_[j];
}

Box Profile::sampled_ranges() const {
  Box ranges(dimension(), {infinity, -infinity});
  for (std::size_t j = 0; j < intervals(); ++j) {
    const double* value = interval(j);
    for (std::size_t k = 0; k <= degree; ++k) {
      for (Range& range : ranges) {
        range = {std::min(range.low, *value), std::max(range.high, *value)};
        ++value;
      }
    }
  }
  return ranges;
}

Profile::Peak Profile::peak(std::size_t i, double sign) const {
  const Rule& rule = gauss_rule();
  const auto sample = [&](std::size_t index) {
    index %= intervals() * (degree + 1);
    return sign * interval(index / (degree + 1))[index % (degree + 1) * dimension() + i];
  };
  const std::size_t count = intervals() * (degree + 1);
  Peak best{0, 0, sample(0)};
  // Each local peak of the samples is looked at: two may be all but equally high.
  for (std::size_t index = 0; index < count; ++index) {
    const double here = sample(index);
    const auto [low, high] = std::minmax({sample(index + count - 1), sample(index + 1)});
    if (here < high || here == low || 2 * here - low < best.value) continue;
    for (const std::size_t gap : {index + count - 1, index}) {
      const std::size_t j = gap % count / (degree + 1);
      const std::size_t k = gap % (degree + 1);
      const auto height = [&](double s) {
        return sign * combination(rule.at(s), interval(j), dimension(), i);
      };
      const double s = peak_of(height, {rule.points[k], k < degree ? rule.points[k + 1] : 1});
      if (height(s) > best.value) best = {j, s, height(s)};
    }
  }
  return {best.interval, best.share, sign * best.value};
}

Node Profile::resampled(const Vector& times, const Vector& tangent) const {
  const std::size_t n = dimension();
  const std::size_t size = interval_size(n);
  const Vector parameters = free_parameters();
  Node node{point_on_mesh(
      times, [&](double time) { return at_time(time); }, parameters)};
  if (tangent.empty()) return node;

  const Rule& rule = gauss_rule();
  for (std::size_t j = 0; j + 1 < times.size(); ++j) {
    double stretch = 0;
    for (std::size_t k = 0; k <= degree; ++k) {
      const Place old = place_of(std::lerp(times[j], times[j + 1], rule.points[k]));
      const double* const rates = &tangent[old.interval * size];
      const Weights weights = rule.at(old.share);
      for (std::size_t i = 0; i < n; ++i) node.tangent.push_back(combination(weights, rates, n, i));
      stretch += gauss_weights()[k] * rates[size - 1];
    }
    node.tangent.push_back(stretch);
  }
  node.tangent.insert(node.tangent.end(), tangent.end() - std::ssize(parameters), tangent.end());
  return node;
}

Vector point_on_mesh(const Vector& times, const std::function<Vector(double)>& orbit,
                     const Vector& free_parameters) {
  Vector point;
  for (std::size_t j = 0; j + 1 < times.size(); ++j) {
    for (const double s : gauss_rule().points) {
      point = followed_by(std::move(point), orbit(std::lerp(times[j], times[j + 1], s)));
    }
    point.push_back(std::log(times[j + 1] - times[j]));
  }
  return followed_by(std::move(point), free_parameters);
}

}  // namespace bifsweep::continuation
