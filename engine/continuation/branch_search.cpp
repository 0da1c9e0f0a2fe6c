#include "engine/continuation/branch_search.hpp"

#include <algorithm>
#include <bit>

namespace bifsweep::continuation {
namespace {

/// Nodes on the other branches through a branch point, which lie in the kernel of the Jacobian.
/// A plane beside the point and parallel to the known branch cuts the others alone. With several
/// critical eigenvectors there may be many branches, so many planes are tried.
std::vector<Start> side_branches(const Curve& curve, const Node& node, int multiplicity) {
  const Vector unit = curve.equations().unit_at(node.point);
  const Vector known = normalised(node.tangent, unit);
  const auto size = std::min(static_cast<std::size_t>(multiplicity) + 1, node.point.size());
  const std::vector<Vector> basis = flat_directions(curve, node.point, size);
  const auto sideways = [&](const Vector& direction) {
    Vector result(direction.size());
    for (const Vector& axis : basis) result = result + dot(direction, axis, unit) * axis;
    return result - dot(result, known, unit) * known;
  };

  std::vector<Vector> directions;
  if (multiplicity == 1) {
    directions.push_back(dot(known, basis[1], unit) * basis[0] - dot(known, basis[0], unit) * basis[1]);
  } else {
    for (std::size_t i = 0; i < unit.size(); ++i) {
      Vector axis(unit.size());
      axis[i] = unit[i];
      directions.push_back(sideways(axis));
    }
    for (int trial = 0; trial < 24 * multiplicity; ++trial) {
      directions.push_back(sideways(from_units(scattered(unit.size(), trial), unit)));
    }
  }

  std::vector<Start> starts;
  for (const Vector& direction : directions) {
    if (!(norm(direction, unit) > 1e-6)) continue;
    for (const double sign : {1.0, -1.0}) {
      if (const auto start = step_off(curve, node.point, sign * direction)) {
        starts.push_back({&curve, *start});
      }
    }
  }
  return starts;
}

}  // namespace

BranchSearch::BranchSearch(const Setting& setting, int max_period,
                           const std::vector<Section>& sections, const ParallelFor& parallel_for)
    : setting_(setting), max_period_(max_period), atlas_(parallel_for) {
  const Curve& fixed_points = curve_of(1);
  for (const Section& section : sections) {
    std::vector<std::pair<const Curve*, Vector>> seeds;
    for (const Vector& state : section.states) {
      seeds.emplace_back(&fixed_points,
                         fixed_points.equations().point_at_rest(state, {section.parameter}));
    }
    atlas_.follow_through(seeds);
  }
  while (landmarks_done_ < atlas_.landmarks().size()) switch_branches();
}

const Curve& BranchSearch::curve_of(int period) {
  const auto doublings = static_cast<std::size_t>(std::countr_zero(static_cast<unsigned>(period)));
  while (curves_.size() <= doublings) {
    curves_.push_back(std::make_unique<BranchCurve>(CycleEquations(setting_, 1 << curves_.size())));
  }
  return *curves_[doublings];
}

std::vector<Start> BranchSearch::starts_at(const Landmark& mark) {
  const CycleEquations& equations = mark.curve->equations();
  const auto& [node, type, eigenvalue, multiplicity, is_degenerate, end] = mark.finding;
  if (end == End::half_period) {
    const Curve& parent = curve_of(equations.period() / 2);
    const Vector point = equations.halved(node.point);
    const auto start = step_off(parent, point, flat_directions(parent, point, 1)[0]);
    return start ? std::vector<Start>{{&parent, *start}} : std::vector<Start>{};
  }
  if (type == Type::branch_point) return side_branches(*mark.curve, node, multiplicity);
  if (type == Type::flip && equations.period() <= max_period_ / 2) {
    // Run twice, the cycle has a branch point here.
    const Node twice{equations.doubled(node.point), equations.doubled(node.tangent)};
    return side_branches(curve_of(2 * equations.period()), twice, multiplicity);
  }
  return {};
}

void BranchSearch::switch_branches() {
  // Starts at one point are often on one branch, so each round takes one from each point.
  std::vector<std::vector<Start>> rounds;
  for (; landmarks_done_ < atlas_.landmarks().size(); ++landmarks_done_) {
    const std::vector<Start> starts = starts_at(atlas_.landmarks()[landmarks_done_]);
    rounds.resize(std::max(rounds.size(), starts.size()));
    for (std::size_t k = 0; k < starts.size(); ++k) rounds[k].push_back(starts[k]);
  }
  for (std::vector<Start>& round : rounds) atlas_.follow(std::move(round));
}

}  // namespace bifsweep::continuation
