#include "engine/continuation/cycle_plane/cycle_locus.hpp"

#include <algorithm>
#include <numbers>

#include "engine/continuation/collocation/multipliers.hpp"
#include "engine/continuation/cycles/cycle_ends.hpp"
#include "engine/continuation/cycles/floquet_tests.hpp"

namespace bifsweep::continuation {
namespace {

/// In units: the step of the differences of the test.
constexpr double test_step = 1e-6;
/// The test's own noise is not squared away, as the error of the orbit is.
constexpr NewtonLimits locus_limits{.most_iterations = 10,
                                    .converged = infinity,
                                    .nearly_converged = 1e-6,
                                    .longest_change = 2,
                                    .free_iterations = 3};
/// In units: the tests of an orbit that is smaller are lost in rounding.
constexpr double least_locus_amplitude = 0.05;
/// A torus curve ends where its multipliers have come this near to the real axis.
constexpr double nearly_real = 0.05;
/// A homoclinic curve ends where its saddle is about to vanish in a fold: one leading rate is then
/// less than this share of the other.
constexpr double vanishing_rate = 2e-3;

Box ranges_of(const Setting& setting) {
  return {setting.parameter_extents[0].range, setting.parameter_extents[1].range};
}

/// A direction, in units, that some change of the orbit is all but sure to have a share of: it
/// mixes growth, slowing and a move across the curve.
Vector across(const Collocation& equations, const Node& node, const Vector& unit) {
  const Profile orbit = equations.profile(node.point);
  const Box ranges = orbit.sampled_ranges();
  const std::size_t n = orbit.dimension();
  Vector normal;
  for (std::size_t j = 0; j < orbit.intervals(); ++j) {
    for (std::size_t k = 0; k < (degree + 1) * n; ++k) {
      const double middle = (ranges[k % n].low + ranges[k % n].high) / 2;
      normal.push_back((orbit.interval(j)[k] - middle) / unit[k]);
    }
    normal.push_back(std::numbers::inv_pi / std::sqrt(static_cast<double>(orbit.intervals())));
  }
  const Vector drift = in_units(part(node.tangent, normal.size(), 2), part(unit, normal.size(), 2));
  return followed_by(std::move(normal),
                     (1 / (norm(drift) + test_step)) * Vector{-drift[1], drift[0]});
}

}  // namespace

CycleLocus::CycleLocus(const Collocation& equations, Type type)
    : OrbitCurve(equations, ranges_of(equations.setting())), type_(type) {}

double CycleLocus::test_at(const Vector& point, const Vector& context) const {
  if (type_ != Type::homoclinic) {
    return std::sinh(floquet_test(type_, floquet_multipliers(equations(), point)).value);
  }
  const std::optional<Saddle> saddle = saddle_of(equations(), {point});
  if (!saddle) return not_a_number;
  // The orbit's least distance from the saddle falls as the exponential of this.
  const double rate = -saddle->leading.low * saddle->leading.high / saddle->leading.width();
  return std::log(rate * equations().profile(point).period()) - context[0];
}

std::optional<Node> CycleLocus::correct(const Node& guess, const Vector& unit,
                                        const std::vector<Vector>& normals) const {
  std::array<Vector, 2> directions;
  Vector base;
  double value = 0;
  double sideways = 0;
  const auto slope_along = [&](const Vector& direction) {
    return (test_at(base + test_step * from_units(direction, unit), guess.context) - value) /
           test_step;
  };
  const auto change_at = [&](const Vector& point) {
    Collocation::Linear linear = equations().linearise(point, unit, normals);
    if (!is_finite(linear.change) || norm(linear.change) > locus_limits.longest_change)
      return Vector{not_a_number};
    directions = {std::move(linear.directions[0]),
                  (1 / norm(linear.directions[1])) * linear.directions[1]};
    base = point - from_units(linear.change, unit);
    value = test_at(base, guess.context);
    sideways = slope_along(directions[1]);
    return linear.change + (value / sideways) * directions[1];
  };
  std::optional<Vector> point = newton(guess.point, unit, change_at, locus_limits);
  if (!point) return std::nullopt;
  Vector onward = directions[0] - dot(directions[0], directions[1]) * directions[1];
  onward = (1 / norm(onward)) * onward;
  const Vector tangent = onward - (slope_along(onward) / sideways) * directions[1];
  if (!is_finite(tangent)) return std::nullopt;
  return Node{std::move(*point), normalised(from_units(tangent, unit), unit), guess.context};
}

std::optional<Node> CycleLocus::correct(const Node& guess) const {
  const Vector unit = unit_at(guess);
  return correct(guess, unit, {in_units(guess.tangent, unit), across(equations(), guess, unit)});
}

std::optional<Node> CycleLocus::node_at(const CycleSeed& point) const {
  const Setting& line = point.curve->equations().setting();
  const std::size_t first = point.node.point.size() - 1;
  Node guess{
      followed_by(part(point.node.point, 0, first), line.varied_at({&point.node.point.back(), 1}))};
  Vector along_line = followed_by(part(point.node.tangent, 0, first), {0, 0});
  along_line[first + line.free[0]] = point.node.tangent.back();
  Vector held(along_line.size());
  held[first + 1 - line.free[0]] = 1;
  if (type_ == Type::homoclinic) guess.context = {test_at(guess.point, {0})};
  const Vector unit = unit_at(guess);
  return correct(guess, unit, {held, in_units(along_line, unit)});
}

std::optional<std::vector<Finding>> CycleLocus::inspect(const Segment& step) const {
  // Beyond the end of a torus curve its test goes on vanishing, at neutral saddles.
  constexpr double on_circle = 1e-3;
  if (type_ == Type::torus &&
      !(critical_multiplier(type_, multipliers_at(step.to())).second < on_circle))
    return std::nullopt;
  return std::vector<Finding>();
}

End CycleLocus::end_after(const Segment& step) const {
  const auto amplitude = [&](const Node& node) {
    const Profile orbit = equations().profile(node.point);
    return amplitude_of(orbit, equations().scale(orbit));
  };
  if (!equations().is_forced() &&
      amplitude(step.to()) < std::min(least_locus_amplitude, amplitude(step.from())))
    return End::hopf;
  if (type_ == Type::torus) {
    const auto critical = [&](const Node& node) {
      return critical_multiplier(type_, multipliers_at(node)).first;
    };
    const Complex multiplier = critical(step.to());
    if (multiplier.imag() < nearly_real && multiplier.imag() < critical(step.from()).imag()) {
      return multiplier.real() > 0 ? End::bogdanov_takens : End::resonance;
    }
  }
  const std::optional<Saddle> saddle =
      equations().is_forced() ? std::nullopt : saddle_of(equations(), step.to());
  if (saddle && type_ == Type::homoclinic) {
    const auto [slower, faster] = std::minmax({-saddle->leading.low, saddle->leading.high});
    if (slower < vanishing_rate * faster && equations().profile(step.to().point).period() >
                                                equations().profile(step.from().point).period())
      return End::snic;
  } else if (saddle && period_runs_off(equations(), step)) {
    return End::homoclinic;
  }
  return OrbitCurve::end_after(step);
}

}  // namespace bifsweep::continuation
