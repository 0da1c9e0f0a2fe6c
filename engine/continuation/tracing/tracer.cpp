#include "engine/continuation/tracing/tracer.hpp"

#include <algorithm>
#include <atomic>

#include "engine/continuation/tracing/zeros.hpp"
#include "engine/errors.hpp"
#include "engine/numerics/bracketing.hpp"

namespace bifsweep::continuation {
namespace {

// Lengths are in units.
constexpr double step_growth = 1.6;
/// How far beyond the bounds a curve is followed.
constexpr double margin = 1e-3;
/// The corrector leaves a node that is on an edge no further from it.
constexpr double on_edge = 1e-9;
/// The rounding of a point on a cubic.
constexpr double cubic_rounding = 1e-13;
/// A curve that fails this near the end of a range has reached it: a model need not have values
/// outside the range that was asked for.
constexpr double nearly_at_edge = 1e-6;
/// The same for one that fades out, and so comes less near.
constexpr double fading_at_edge = 1e-5;
/// How far ahead of a curve that is stuck the equations are tried for values.
constexpr std::array probe_distances = {1e-8, 1e-6, 1e-4};
constexpr int most_corners = 50;
/// Those of some thousand plain steps, or of a few where rounding swamps the tests.
constexpr std::size_t many_evaluations = 40000;
/// The first steps start from the first node, and would seem to return to it.
constexpr std::size_t least_loop_nodes = 4;

struct Excess {
  double amount = -infinity;  ///< In units; negative inside.
  std::size_t from_end = 0;   ///< Which coordinate; 1 for the last.
};

/// How far outside the bounds a node is, among its last `count` coordinates.
Excess excess(const Curve& curve, const Node& node, std::size_t count) {
  const Vector unit = curve.unit_at(node);
  Excess worst;
  for (std::size_t k = count; k > 0; --k) {
    const auto [low, high] = curve.bounds()[curve.bounds().size() - k];
    const std::size_t i = unit.size() - k;
    const double amount = std::max(low - node.point[i], node.point[i] - high) / unit[i];
    if (amount > worst.amount) worst = {amount, k};
  }
  return worst;
}

Excess excess(const Curve& curve, const Node& node) {
  return excess(curve, node, curve.bounds().size());
}

End end_at_edge(const Curve& curve, const Excess& edge) {
  return edge.from_end > curve.parameter_count() ? End::box : End::range;
}

/// One direction of a path.
class Walk {
 public:
  Walk(const Curve& curve, const Node& start) : curve_(curve), step_(curve.limits().first) {
    stand_on(start);
  }

  Path run() {
    const StepLimits& limits = curve_.limits();
    for (int attempt = 0; attempt < limits.most_attempts && end() == End::none; ++attempt) {
      throw_if_stopped();
      if (gives_up()) break;
      if (try_step()) continue;
      step_ /= 2;
      if (step_ < limits.shortest && !try_corner()) end() = why_stuck();
    }
    if (end() == End::none) end() = End::too_long;
    return std::move(path_);
  }

 private:
  End& end() { return path_.ends[1]; }

  void stand_on(Node node) {
    path_.nodes.push_back(std::move(node));
    if (std::optional<Node> better = curve_.adapted(path_.nodes.back())) {
      path_.nodes.emplace_back(std::move(*better)).is_copy = true;
    }
    here_ = path_.nodes.back();
    unit_ = curve_.unit_at(here_);
    step_ = std::min(step_, curve_.longest_step(here_));
  }

  Node ahead(double distance) const {
    const Vector tangent = normalised(here_.tangent, unit_);
    return {here_.point + distance * tangent, tangent, here_.context};
  }

  double beyond_range(const Node& node) const {
    return excess(curve_, node, curve_.parameter_count()).amount;
  }

  bool try_step() {
    const Node guess = ahead(step_);
    std::optional<Node> next = curve_.correct(guess);
    if (!next) return false;
    const double bend = std::max(turn_between(guess.tangent, next->tangent, unit_),
                                 2 * distance(next->point, guess.point, unit_) / step_);
    const double widest_turn = curve_.limits().widest_turn;
    if (bend > widest_turn) return false;
    const std::optional<Node> closure = path_.nodes.size() < least_loop_nodes
                                            ? std::nullopt
                                            : curve_.closure(path_.nodes.front(), here_, *next);
    if (closure) next = closure;
    if (!curve_.accept(*next)) return false;
    const Segment segment(here_, *next, unit_);
    const auto findings = curve_.inspect(segment);
    if (!findings) return false;

    for (const Finding& finding : *findings) {
      if (!is_failure(finding.end)) path_.findings.push_back(finding);
      path_.nodes.push_back(finding.node);
      path_.nodes.back().is_critical = true;
      end() = finding.end;
      if (end() != End::none) return true;
    }
    const Excess outside = excess(curve_, *next);
    if (outside.amount > margin) end() = end_at_edge(curve_, outside);
    if (closure) end() = End::closed;
    if (end() == End::none) end() = curve_.end_after(segment);
    if (end() == End::undefined && beyond_range(*next) > -fading_at_edge) end() = End::range;
    if (bend < widest_turn / 2) step_ *= step_growth;
    stand_on(std::move(*next));
    return true;
  }

  bool gives_up() {
    if (curve_.evaluation_count() - evaluations_before_ < many_evaluations) return false;
    evaluations_before_ = curve_.evaluation_count();
    return !curve_.is_worth_more_work(here_);
  }

  bool try_corner() {
    if (++corners_ > most_corners) return false;
    const std::optional<Node> next = curve_.around_corner(here_);
    if (!next) return false;
    step_ = distance(next->point, here_.point, unit_);
    stand_on(*next);
    return true;
  }

  End why_stuck() const {
    if (beyond_range(ahead(nearly_at_edge)) > 0) return End::range;
    if (!is_inside(curve_, here_)) return End::box;
    const auto has_values = [&](double distance) { return curve_.is_defined_at(ahead(distance)); };
    return std::ranges::all_of(probe_distances, has_values) ? End::stalled : End::undefined;
  }

  const Curve& curve_;
  Path path_;
  Node here_;
  Vector unit_;
  double step_;
  int corners_ = 0;
  std::size_t evaluations_before_ = curve_.evaluation_count();
};

/// The node at which the curve leaves the bounds on the way from `inner` to `outer`.
std::pair<Node, End> exit_between(const Curve& curve, const Node& inner, const Node& outer) {
  constexpr double clearly_beyond = 1e-4;  // As a share of the step.
  const Segment segment(curve, inner, outer);
  const auto is_outside = [&](double s) {
    return excess(curve, segment.at(s)).amount > cubic_rounding;
  };
  const double s = bisect({0, 1}, is_outside, step_resolution).middle();
  const Excess crossed = excess(curve, segment.at(std::min(s + clearly_beyond, 1.0)));
  Node node = segment.at(s);
  const std::size_t i = node.point.size() - crossed.from_end;
  const auto [low, high] = curve.bounds()[curve.bounds().size() - crossed.from_end];
  const double edge = node.point[i] - low < high - node.point[i] ? low : high;
  node.point[i] = edge;

  Vector across(node.point.size());
  across[i] = segment.unit()[i];
  const std::optional<Node> exact = curve.correct({node.point, across, node.context});
  if (exact && distance(exact->point, node.point, segment.unit()) < segment.length() / 100) {
    node.point = exact->point;
    node.point[i] = edge;
  }
  return {node, end_at_edge(curve, crossed)};
}

/// Adds a node, unless it repeats the last one. One that is on an edge is put exactly there.
void extend(const Curve& curve, Path& piece, Node node) {
  if (node.is_copy) return;
  auto value = node.point.end() - std::ssize(curve.bounds());
  for (const auto [low, high] : curve.bounds()) {
    *value = std::clamp(*value, low, high);
    ++value;
  }
  if (piece.nodes.empty() || piece.nodes.back().point.size() != node.point.size() ||
      distance(node.point, piece.nodes.back().point, curve.unit_at(node)) > 10 * on_edge) {
    piece.nodes.push_back(std::move(node));
  } else if (node.is_critical) {
    piece.nodes.back() = std::move(node);
  }
}

}  // namespace

Path trace_onward(const Curve& curve, const Node& start) { return Walk(curve, start).run(); }

Path trace(const Curve& curve, const Node& start, const ParallelFor& parallel_for) {
  Path onward;
  Path path;
  std::atomic<bool> is_closed = false;
  parallel_for(2, [&](std::size_t direction) {
    if (direction == 0) {
      onward = trace_onward(curve, start);
      is_closed = onward.ends[1] == End::closed;
    } else if (!is_closed) {
      path = trace_onward(curve, reversed(start));
    }
  });
  if (is_closed) {
    onward.ends[0] = End::closed;
    return onward;
  }
  std::ranges::reverse(path.nodes);
  std::ranges::transform(path.nodes, path.nodes.begin(), reversed);
  path.nodes.insert(path.nodes.end(), onward.nodes.begin() + 1, onward.nodes.end());
  path.findings.insert(path.findings.end(), onward.findings.begin(), onward.findings.end());
  path.ends = {path.ends[1], onward.ends[1]};
  return path;
}

bool is_inside(const Curve& curve, const Node& node) {
  return excess(curve, node).amount <= on_edge;
}

std::vector<Path> clipped(const Curve& curve, const Path& path) {
  std::vector<Path> pieces;
  bool was_inside = false;
  for (std::size_t k = 0; k < path.nodes.size(); ++k) {
    const Node& node = path.nodes[k];
    const bool inside = is_inside(curve, node);
    if (inside && !was_inside) pieces.push_back({.ends = path.ends});
    if (k > 0 && inside != was_inside) {
      const Node& before = path.nodes[k - 1];
      const auto [edge, end] = inside ? exit_between(curve, reversed(node), reversed(before))
                                      : exit_between(curve, before, node);
      extend(curve, pieces.back(), edge);
      pieces.back().ends[inside ? 0 : 1] = end;
    }
    if (inside) extend(curve, pieces.back(), node);
    was_inside = inside;
  }
  // A loop that the bounds cut is open, and its first and last pieces are one.
  if (path.ends[0] == End::closed && was_inside && pieces.size() > 1) {
    for (const Node& node : pieces.front().nodes) extend(curve, pieces.back(), node);
    pieces.back().ends[1] = pieces.front().ends[1];
    pieces.erase(pieces.begin());
  }
  std::erase_if(pieces, [](const Path& piece) {
    return piece.nodes.size() < 2 && std::ranges::none_of(piece.ends, is_failure);
  });
  return pieces;
}

}  // namespace bifsweep::continuation
