#include "engine/continuation/cycles/cycle_ends.hpp"

#include <algorithm>

#include "engine/continuation/fixed_points/relaxation.hpp"
#include "engine/continuation/fixed_points/return_map.hpp"
#include "engine/numerics/newton.hpp"

namespace bifsweep::continuation {
namespace {

// Lengths are in units.
/// Two halves that differ by more are unrelated, and their gap foretells nothing.
constexpr double similar_halves = 0.15;
/// How little the rest may change for each factor of e by which a dying population falls.
constexpr double dying_drift = 1e-4;
/// How little the parameter may change for each such factor of the period, at a homoclinic end. It
/// converges exponentially, so less than this is left to go.
constexpr double homoclinic_drift = 1e-7;
constexpr double touching_saddle = 1e-2;
constexpr double touching_fold = 1e-5;
/// How well, as a share, the period must obey its law beside a fold, and the rates beside a
/// saddle be the saddle's.
constexpr double law_agreement = 0.1;

/// The distance at which a quantity that is linear along the tangent vanishes.
double distance_to_zero(double here, double further) {
  return further < here ? difference_step * here / (here - further) : infinity;
}

/// The least distance of a mesh point from a state, beside the orbit's size in the model's units.
double nearest_approach(const Collocation& equations, const Profile& orbit, const Vector& state) {
  const Chart& chart = orbit.chart();
  const Box ranges = orbit.sampled_ranges();
  const Vector scale = equations.scale(orbit);
  double nearest = infinity;
  for (std::size_t j = 0; j < orbit.intervals(); ++j) {
    double gap = 0;
    for (std::size_t i = 0; i < state.size(); ++i) {
      const Extent& extent = equations.setting().variable_extents[i];
      double offset = chart.value_of(i, orbit.interval(j)[i]) - state[i];
      if (extent.is_circle()) offset = std::remainder(offset, extent.period);
      const bool is_logarithm = chart.kinds[i] == Chart::Kind::logarithmic;
      gap = std::max(gap, std::abs(offset) / (is_logarithm ? std::exp(ranges[i].high) : scale[i]));
    }
    nearest = std::min(nearest, gap);
  }
  return nearest;
}

/// The real parts of the eigenvalues nearest to the axis, on either side.
Range leading_rates(const CycleEquations& equilibria, const Vector& point) {
  Range leading{-infinity, infinity};
  for (const Complex eigenvalue : ReturnMap(equilibria, point).eigenvalues()) {
    if (eigenvalue.real() < 0) leading.low = std::max(leading.low, eigenvalue.real());
    if (eigenvalue.real() > 0) leading.high = std::min(leading.high, eigenvalue.real());
  }
  return leading;
}

/// The slope of the logarithm of the period, in a signature.
double period_slope(const Collocation& equations, const Node& signature) {
  return signature.tangent[2 * equations.chart().dimension()];
}

}  // namespace

Collapse collapse_ahead(const Collocation& equations, const Node& node) {
  const Vector further = node.moved(difference_step).point;
  const Profile here = equations.profile(node.point);
  const Profile there = equations.profile(further);
  const Vector scale = equations.scale(here);
  Collapse collapse;
  if (!equations.is_forced() && norm(here.chart().winding) == 0) {
    collapse = {End::hopf, distance_to_zero(amplitude_of(here, scale), amplitude_of(there, scale))};
  }
  if (equations.is_forced() && here.chart().turns % 2 != 0) return collapse;
  for (std::size_t i = 0; i < scale.size(); ++i) {
    const double turn = equations.setting().variable_extents[i].period;
    if (turn > 0 && std::lround(here.chart().winding[i] / turn) % 2 != 0) return collapse;
  }
  const double gap = repetition_gap(here, scale, 2);
  if (gap < similar_halves * std::min(1.0, 4 * amplitude_of(here, scale))) {
    const double distance = distance_to_zero(gap, repetition_gap(there, scale, 2));
    if (distance < collapse.distance) collapse = {End::joins, distance};
  }
  return collapse;
}

std::vector<std::size_t> dying_variables(const Collocation& equations, const Node& node) {
  const Chart& chart = equations.chart();
  if (std::ranges::count(chart.kinds, Chart::Kind::logarithmic) == 0) return {};
  Vector slopes = signature_of(equations, node).tangent;
  const double fall = -std::ranges::min(part(slopes, 0, 2 * chart.dimension()));
  std::vector<std::size_t> dying;
  for (std::size_t i = 0; i < chart.dimension(); ++i) {
    if (chart.kinds[i] != Chart::Kind::logarithmic || slopes[2 * i] > -fall / 10) continue;
    dying.push_back(i);
    slopes[2 * i] = 0;
  }
  if (!(norm(slopes, signature_unit(equations, node)) < dying_drift * fall)) dying.clear();
  return dying;
}

const Bifurcation* fold_ahead(const Collocation& equations, const Node& node,
                              const std::vector<Bifurcation>& points) {
  const std::size_t varied = equations.setting().free[0];
  const double parameter = node.point.back();
  for (const Bifurcation& point : points) {
    const double gap = point.at.parameters[varied] - parameter;
    const double unit = equations.setting().parameter_extents[0].unit_at(parameter);
    if (point.type != Type::fold || std::abs(gap) > touching_fold * unit) continue;
    const double growth = period_slope(equations, signature_of(equations, node));
    if (growth > 0 && std::abs(node.tangent.back() / (2 * growth * gap) - 1) < law_agreement &&
        nearest_approach(equations, equations.profile(node.point), point.at.states[0]) <
            touching_saddle) {
      return &point;
    }
  }
  return nullptr;
}

std::optional<Saddle> saddle_of(const Collocation& equations, const Node& node) {
  const Profile orbit = equations.profile(node.point);
  const CycleEquations equilibria(equations.setting(), 1);
  const Vector parameters = equations.all_parameters(orbit);
  std::size_t longest = 0;
  for (std::size_t j = 1; j < orbit.intervals(); ++j) {
    if (orbit.duration(j) > orbit.duration(longest)) longest = j;
  }
  const Vector slowest = orbit.chart().state_of(orbit.at(longest, 0.5));
  const std::optional<Vector> state = fixed_point_near(equilibria.family(), parameters, slowest);
  if (!state || nearest_approach(equations, orbit, *state) > touching_saddle) return std::nullopt;

  Vector point = equilibria.point_at_rest(*state, orbit.free_parameters());
  point = without_rounding(point, equilibria.unit_at(point));
  const Range leading = leading_rates(equilibria, point);
  // Where values span many orders of magnitude, small ones need not be near the saddle's.
  const Range passing =
      leading_rates(equilibria, equilibria.point_at_rest(slowest, orbit.free_parameters()));
  if (!(std::abs(passing.low / leading.low - 1) + std::abs(passing.high / leading.high - 1) <
        law_agreement))
    return std::nullopt;
  return Saddle{equilibria.solution(point), leading};
}

std::optional<Bifurcation> homoclinic_point(const Collocation& equations, const Node& node) {
  const std::optional<Saddle> saddle = saddle_of(equations, node);
  if (!saddle) return std::nullopt;
  const auto& [at, leading] = *saddle;
  return Bifurcation{.type = Type::homoclinic,
                     .at = at,
                     .errors = Vector(at.parameters.size(),
                                      homoclinic_drift / 4 * equations.unit_at(node.point).back()),
                     .coefficient = leading.low + leading.high,
                     .criticality = Criticality::generic,
                     .time = infinity};
}

bool period_runs_off(const Collocation& equations, const Segment& step) {
  const std::size_t free = equations.setting().free.size();
  const std::size_t first = step.unit().size() - free;
  return std::ranges::all_of(std::array{&step.from(), &step.to()}, [&](const Node* node) {
    const double drift = norm(part(node->tangent, first, free), part(step.unit(), first, free));
    return drift < 10 * homoclinic_drift &&
           drift < homoclinic_drift * period_slope(equations, signature_of(equations, *node));
  });
}

bool leaves_box(const Collocation& equations, const Node& node) {
  const Profile orbit = equations.profile(node.point);
  const Box ranges = orbit.sampled_ranges();
  const Vector scale = equations.scale(orbit);
  constexpr double on_edge = 1e-6;  // A polynomial may overshoot by this where the orbit hugs one.
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    const auto [low, high] = equations.setting().variable_extents[i].bounds();
    const Chart& chart = equations.chart();
    const double slack = on_edge * scale[i];
    if (chart.value_of(i, ranges[i].low + slack) < low) return true;
    if (chart.value_of(i, ranges[i].high - slack) > high) return true;
  }
  return false;
}

}  // namespace bifsweep::continuation
