#include "engine/continuation/cycles/signature.hpp"

#include <algorithm>
#include <numbers>

namespace bifsweep::continuation {
namespace {

/// In units, and as a share of a step: how far a cubic in the signatures may be from the branch.
constexpr double same_signature = 1e-4;
constexpr double cubic_share = 0.01;

std::pair<double, double> mean_and_deviation(const Profile& orbit, std::size_t i) {
  const double mean = orbit.mean(i, [](double x) { return x; });
  return {mean, std::sqrt(orbit.mean(i, [&](double x) { return (x - mean) * (x - mean); }))};
}

Vector features_of(const Collocation& equations, const Vector& point) {
  const Profile orbit = equations.profile(point);
  Vector features;
  for (std::size_t i = 0; i < orbit.dimension(); ++i) {
    const Extent& extent = equations.setting().variable_extents[i];
    if (extent.is_circle()) {  // Its mean is a point within the circle.
      const double radius = extent.period / (2 * std::numbers::pi);
      features.push_back(orbit.mean(i, [&](double x) { return radius * std::cos(x / radius); }));
      features.push_back(orbit.mean(i, [&](double x) { return radius * std::sin(x / radius); }));
    } else {
      const auto [mean, deviation] = mean_and_deviation(orbit, i);
      features.insert(features.end(), {mean, deviation});
    }
  }
  features.push_back(std::log(orbit.period()));
  return followed_by(std::move(features), orbit.free_parameters());
}

}  // namespace

Node signature_of(const Collocation& equations, const Node& node) {
  Vector features = features_of(equations, node.point);
  const Vector further = features_of(equations, node.moved(difference_step).point);
  Vector slopes = (1 / difference_step) * (further - features);
  // The parameters' are known exactly, and may be far below the rounding of a difference.
  const auto free = std::ssize(equations.setting().free);
  std::copy(node.tangent.end() - free, node.tangent.end(), slopes.end() - free);
  return {std::move(features), std::move(slopes)};
}

Vector signature_unit(const Collocation& equations, const Node& node) {
  Vector unit;
  for (const double scale : equations.scale(equations.profile(node.point))) {
    unit.insert(unit.end(), {scale, scale});
  }
  unit.push_back(1);
  const std::size_t free = equations.setting().free.size();
  return followed_by(unit, part(equations.unit_at(node.point), node.point.size() - free, free));
}

std::optional<double> passage(const Node& from, const Node& to, const Vector& probe,
                              const Vector& unit) {
  const double length = distance(from.point, to.point, unit);
  if (distance(from.point, probe, unit) > length + same_signature || length == 0)
    return std::nullopt;
  const Segment segment(from, to, unit);
  double s = 0.5;
  for (int pass = 0; pass < 4; ++pass) {
    const Node nearest = segment.at(s);
    s = std::clamp(s + dot(probe - nearest.point, nearest.tangent, unit) / length, 0.0, 1.0);
  }
  const double gap = distance(segment.at(s).point, probe, unit);
  return gap < same_signature + cubic_share * length ? std::optional(s) : std::nullopt;
}

bool lies_on(const std::vector<Node>& signatures, const Vector& probe, const Vector& unit) {
  for (std::size_t k = 1; k < signatures.size(); ++k) {
    if (passage(signatures[k - 1], signatures[k], probe, unit)) return true;
  }
  return false;
}

double repetition_gap(const Profile& orbit, const Vector& scale, int parts) {
  double sum = 0;
  for (std::size_t j = 0; j < orbit.intervals(); ++j) {
    const Vector later = orbit.at_time(orbit.times()[j] + orbit.period() / parts);
    for (std::size_t i = 0; i < later.size(); ++i) {
      const double gap = later[i] - orbit.interval(j)[i] - orbit.chart().winding[i] / parts;
      sum += (gap / scale[i]) * (gap / scale[i]);
    }
  }
  return std::sqrt(sum / static_cast<double>(orbit.intervals()));
}

double amplitude_of(const Profile& orbit, const Vector& scale) {
  Vector deviations;
  for (std::size_t i = 0; i < scale.size(); ++i) {
    deviations.push_back(mean_and_deviation(orbit, i).second);
  }
  return norm(deviations, scale);
}

}  // namespace bifsweep::continuation
