#include "engine/continuation/fixed_points/branch_set.hpp"

#include <algorithm>

#include "engine/continuation/fixed_points/confirmation.hpp"
#include "engine/errors.hpp"

namespace bifsweep::continuation {
namespace {

constexpr std::size_t most_paths = 2000;
// How far apart, in units, two findings of one point may be.
constexpr double sharp_gap = 1e-6;
/// Where curves only touch, rounding blurs the point along them.
constexpr double blurred_gap = 5e-5;

bool is_steady(Type type) { return type == Type::fold || type == Type::branch_point; }

bool is_same(const Landmark& a, const Landmark& b) {
  const CycleEquations& equations = a.curve->equations();
  const auto halves = [](const Landmark& mark) { return mark.finding.end == End::joins; };
  if (equations.period() != b.curve->equations().period() || halves(a) != halves(b)) return false;
  if (a.finding.type != b.finding.type &&
      !(is_steady(a.finding.type) && is_steady(b.finding.type))) {
    return false;
  }
  const Vector& other = b.finding.node.point;
  return std::ranges::any_of(equations.rotations(a.finding.node.point), [&](const Vector& image) {
    const Vector point = equations.brought_near(image, other);
    const double gap = distance(point, other, equations.unit_at(other));
    if (a.finding.is_degenerate && b.finding.is_degenerate) return gap < blurred_gap;
    const bool are_sharp =
        !a.finding.is_degenerate && !b.finding.is_degenerate && a.finding.type == b.finding.type;
    return equations.is_same_place(point, other) && (!are_sharp || gap < sharp_gap);
  });
}

/// A branch point can pass for a fold on one of its branches, and a crossing for a touch.
auto insight(const Finding& finding) {
  return std::tuple(finding.type == Type::branch_point, finding.multiplicity,
                    !finding.is_degenerate,
                    finding.is_degenerate ? -std::abs(finding.eigenvalue) : 0);
}

}  // namespace

std::vector<FixedPointPath> clipped(const FixedPointPath& path) {
  std::vector<FixedPointPath> pieces;
  for (Path& piece : clipped(*path.curve, path)) pieces.push_back({std::move(piece), path.curve});
  return pieces;
}

bool BranchSet::is_full() const { return paths_.size() >= most_paths; }

bool BranchSet::covers(const FixedPointCurve& curve, const Vector& point) const {
  throw_if_stopped();
  const bool has_angles = curve.equations().has_angles();
  for (Vector& rotation : curve.equations().rotations(point)) {
    const Vector unit = curve.equations().unit_at(rotation);
    for (std::size_t index = 0; const FixedPointPath& path : paths_) {
      const Corridor& corridor = corridors_[index++];
      if (path.curve != &curve || !(has_angles || corridor.contains(rotation, unit))) continue;
      for (std::size_t k = 0; k < path.nodes.size(); ++k) {
        const Node& next = path.nodes[std::min(k + 1, path.nodes.size() - 1)];
        if (!FixedPointCurve::is_within_a_step(path.nodes[k], rotation, unit)) continue;
        if (has_angles) rotation = curve.equations().brought_near(rotation, next.point);
        if (curve.passes_through(path.nodes[k], next, rotation, unit)) return true;
      }
    }
  }
  return false;
}

void BranchSet::follow(std::vector<Start> starts) {
  const auto is_needless = [&](const Start& start) {
    return is_full() || covers(*start.curve, start.node.point);
  };
  std::erase_if(starts, is_needless);
  std::vector<FixedPointPath> traced(starts.size());
  parallel_for_(starts.size(), [&](std::size_t i) {
    traced[i] = {trace(*starts[i].curve, starts[i].node, parallel_for_), starts[i].curve};
  });
  for (std::size_t i = 0; i < starts.size(); ++i) {
    if (!is_needless(starts[i])) add(std::move(traced[i]));
  }
}

void BranchSet::follow_through(
    const std::vector<std::pair<const FixedPointCurve*, Vector>>& seeds) {
  std::vector<Start> starts;
  for (const auto& [curve, point] : seeds) {
    if (is_full() || covers(*curve, point)) continue;
    if (const auto node = curve->step_off(point)) {
      starts.push_back({curve, *node});
    } else {
      singular_seeds_.emplace_back(curve, point);
    }
  }
  follow(std::move(starts));
}

void BranchSet::add(FixedPointPath path) {
  for (const Finding& finding : path.findings) {
    if (!is_inside(*path.curve, finding.node)) continue;
    const Landmark mark{path.curve, finding};
    const auto known =
        std::ranges::find_if(landmarks_, [&](const Landmark& old) { return is_same(old, mark); });
    if (known == landmarks_.end()) {
      landmarks_.push_back(mark);
    } else if (insight(finding) > insight(known->finding)) {
      *known = mark;
    }
  }
  trim(path);
  corridors_.emplace_back(path.nodes);
  paths_.push_back(std::move(path));
}

void BranchSet::merge_blurred_folds() {
  std::vector<Landmark> meetings;
  std::ranges::copy_if(landmarks_, std::back_inserter(meetings), [](const Landmark& mark) {
    return mark.finding.type == Type::branch_point || mark.finding.end == End::joins;
  });
  std::erase_if(landmarks_, [&](const Landmark& mark) {
    if (mark.finding.type != Type::fold) return false;
    for (const Landmark& meeting : meetings) {
      if (meeting.curve != mark.curve) continue;
      for (const Vector& point : mark.curve->equations().rotations(meeting.finding.node.point)) {
        if (is_level_between(*mark.curve, point, mark.finding.node.point)) return true;
      }
    }
    return false;
  });
}

/// A path that turned onto a known one where the two touch ends there.
void BranchSet::trim(FixedPointPath& path) const {
  for (const std::size_t side : {0U, 1U}) {
    const auto is_known = [&](const Node& node) { return covers(*path.curve, node.point); };
    const auto first_new = std::ranges::find_if_not(path.nodes, is_known);
    if (first_new != path.nodes.end() && first_new - path.nodes.begin() > 3) {
      path.nodes.erase(path.nodes.begin(), first_new - 1);
      path.ends[side] = End::joins;
    }
    std::ranges::reverse(path.nodes);
  }
}

std::vector<Solution> BranchSet::unfollowed() const {
  std::vector<Solution> solutions;
  for (const auto& [curve, point] : singular_seeds_) {
    if (!covers(*curve, point)) solutions.push_back(curve->equations().solution(point));
  }
  return solutions;
}

}  // namespace bifsweep::continuation
