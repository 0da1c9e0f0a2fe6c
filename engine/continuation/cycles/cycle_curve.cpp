#include "engine/continuation/cycles/cycle_curve.hpp"

#include <algorithm>

#include "engine/continuation/cycles/crossings.hpp"
#include "engine/continuation/cycles/cycle_ends.hpp"

namespace bifsweep::continuation {
namespace {

/// How far a branch is followed away from the range: a share of its width, or of its end's size.
constexpr double excursion_share = 0.25;

}  // namespace

std::optional<Node> CycleCurve::correct(const Node& guess) const {
  const Vector unit = unit_at(guess);
  const std::vector<Vector> normals = {in_units(guess.tangent, unit)};
  Vector tangent;
  const auto change_at = [&](const Vector& point) {
    Collocation::Linear linear = equations().linearise(point, unit, normals);
    tangent = std::move(linear.directions[0]);
    return std::move(linear.change);
  };
  std::optional<Vector> point = newton(guess.point, unit, change_at, orbit_newton_limits);
  if (!point || !is_finite(tangent)) return std::nullopt;
  return Node{std::move(*point), normalised(from_units(std::move(tangent), unit), unit)};
}

double CycleCurve::beyond_range(const Node& node) const {
  const Range range = equations().setting().parameter_extents[0].range;
  return std::max(range.low - node.point.back(), node.point.back() - range.high);
}

bool CycleCurve::accept(Node& node) const {
  if (!OrbitCurve::accept(node)) return false;
  if (beyond_range(node) <= 0) node.multipliers = multipliers_at(node);
  return true;
}

std::optional<std::vector<Finding>> CycleCurve::inspect(const Segment& step) const {
  // A step can turn within the range although both its ends are outside.
  const double reach = step.length() * std::abs(step.from().tangent.back());
  if (std::min(beyond_range(step.from()), beyond_range(step.to())) > reach) {
    return std::vector<Finding>();
  }
  return find_crossings(*this, step);
}

End CycleCurve::end_after(const Segment& step) const {
  const Node& node = step.to();
  const double beyond = beyond_range(node);
  const double width = equations().setting().parameter_extents[0].range.width();
  if (beyond > beyond_range(step.from()) &&
      beyond > excursion_share * std::max(width, std::abs(std::abs(node.point.back()) - beyond))) {
    return End::range;
  }
  if (!equations().is_forced()) {
    if (fold_ahead(equations(), node, equilibrium_points_) != nullptr) return End::snic;
    if (period_runs_off(equations(), step) && homoclinic_point(equations(), node))
      return End::homoclinic;
  }
  return OrbitCurve::end_after(step);
}

std::optional<Node> CycleCurve::settled_in_place(Vector point) const {
  Vector across(point.size());
  across.back() = unit_at({point}).back();
  return settled({std::move(point), std::move(across)});
}

}  // namespace bifsweep::continuation
