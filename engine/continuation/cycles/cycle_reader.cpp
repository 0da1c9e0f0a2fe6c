#include "engine/continuation/cycles/cycle_reader.hpp"

#include <algorithm>

#include "engine/continuation/collocation/mesh.hpp"
#include "engine/continuation/collocation/multipliers.hpp"
#include "engine/continuation/collocation/product_eigenvalues.hpp"
#include "engine/continuation/cycles/floquet_tests.hpp"
#include "engine/continuation/fixed_points/return_map.hpp"
#include "engine/structure/angles.hpp"

namespace bifsweep::continuation {
namespace {

constexpr std::size_t shapes_per_branch = 20;
/// A shape has at least so many points, and no fewer on an interval than its polynomial has.
constexpr std::size_t least_shape_points = 120;

/// The whole turns that bring a value of an angle into its range; 0 for any other variable.
double turns_into_range(const Extent& extent, double value) {
  if (!extent.is_circle()) return 0;
  return extent.range.low + wrapped(value - extent.range.low, extent.period) - value;
}

Vector listed_state(const Collocation& equations, const Vector& coordinates) {
  Vector state = equations.chart().state_of(coordinates);
  for (std::size_t i = 0; i < state.size(); ++i) {
    state[i] += turns_into_range(equations.setting().variable_extents[i], state[i]);
  }
  return state;
}

std::vector<Vector> shape_of(const Collocation& equations, const Vector& point) {
  const Profile orbit = equations.profile(point);
  const std::size_t count = std::max(degree, least_shape_points / orbit.intervals() + 1);
  std::vector<Vector> rows;
  for (std::size_t k = 0; k <= count * orbit.intervals(); ++k) {
    const std::size_t j = std::min(k / count, orbit.intervals() - 1);
    const double s = static_cast<double>(k - j * count) / static_cast<double>(count);
    rows.push_back(followed_by({orbit.times()[j] + s * orbit.duration(j)},
                               listed_state(equations, orbit.at(j, s))));
  }
  return rows;
}

/// At the end of a range, where its values will be quoted, an orbit gets a mesh twice as fine.
void refine(const OrbitCurve& curve, Node& node) {
  Node held{node.point, Vector(node.point.size())};
  held.tangent.back() = 1;
  const std::optional<Node> finer =
      curve.on_mesh(held, halved_mesh(curve.equations().profile(node.point)));
  if (!finer) return;
  const double parameter = node.point.back();
  node.point = finer->point;
  node.point.back() = parameter;
  node.multipliers.clear();
}

}  // namespace

Solution solution_of(const Collocation& equations, const Vector& point) {
  const Profile orbit = equations.profile(point);
  Vector coordinates = orbit.at(0, 0);
  if (!equations.is_forced() && orbit.chart().winding[0] == 0) {
    // A step from the mesh point has twice the digits that the polynomial has there.
    const auto [j, share, value] = orbit.peak(0, 1);
    IntervalSolver solver = equations.solver(orbit);
    const std::optional<Vector> step =
        share > 0 ? solver.step(orbit.at(j, 0), share * orbit.duration(j), {}) : std::nullopt;
    coordinates = step ? solver.end_of(*step) : orbit.at(j, share);
  }
  return {equations.setting().varied_at(orbit.free_parameters()),
          {listed_state(equations, coordinates)}};
}

Cycle read_cycle(const OrbitCurve& curve, const Node& node) {
  const Collocation& equations = curve.equations();
  const Profile orbit = equations.profile(node.point);
  Cycle cycle{.at = solution_of(equations, node.point),
              .time = orbit.period(),
              .multipliers = curve.multipliers_at(node)};
  cycle.stability = node.is_critical ? Stability::non_hyperbolic : stability_of(cycle.multipliers);
  if (!equations.is_forced()) cycle.multipliers.emplace_back(1);
  sort_by_size(cycle.multipliers);
  for (std::size_t i = 0; i < orbit.dimension(); ++i) {
    const Extent& extent = equations.setting().variable_extents[i];
    Range range{extent.range.low, extent.range.low + extent.period};
    if (orbit.chart().winding[i] == 0) {
      range = {orbit.chart().value_of(i, orbit.peak(i, -1).value),
               orbit.chart().value_of(i, orbit.peak(i, 1).value)};
    }
    const double turns = turns_into_range(extent, (range.low + range.high) / 2);
    cycle.minimum.push_back(range.low + turns);
    cycle.maximum.push_back(range.high + turns);
  }
  return cycle;
}

CycleBranch read_branch(const OrbitCurve& curve, Path path) {
  CycleBranch branch{.ends = path.ends};
  if (path.ends[0] == End::range) refine(curve, path.nodes.front());
  if (path.ends[1] == End::range) refine(curve, path.nodes.back());
  const std::size_t stride = path.nodes.size() / shapes_per_branch + 1;
  for (std::size_t k = 0; k < path.nodes.size(); ++k) {
    branch.nodes.push_back(read_cycle(curve, path.nodes[k]));
    if (k % stride == 0 || k + 1 == path.nodes.size()) {
      branch.nodes.back().shape = shape_of(curve.equations(), path.nodes[k].point);
    }
  }
  return branch;
}

Cycle cycle_at_hopf(const Setting& setting, const Bifurcation& point) {
  const Vector& state = point.at.states[0];
  Cycle cycle{.at = point.at,
              .time = point.time,
              .minimum = state,
              .maximum = state,
              .stability = Stability::non_hyperbolic};
  const CycleEquations equilibria(setting, 1);
  const Vector at = equilibria.point_at_rest(state, {point.at.parameters[setting.free[0]]});
  for (const Complex rate : ReturnMap(equilibria, at).eigenvalues()) {
    cycle.multipliers.push_back(
        std::polar(bounded_exp(rate.real() * point.time), rate.imag() * point.time));
  }
  sort_by_size(cycle.multipliers);
  return cycle;
}

Cycle run_twice(Cycle cycle) {
  cycle.time *= 2;
  for (Complex& multiplier : cycle.multipliers) multiplier *= multiplier;
  return cycle;
}

}  // namespace bifsweep::continuation
