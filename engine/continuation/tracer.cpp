#include "engine/continuation/tracer.hpp"

#include <algorithm>

#include "engine/continuation/confirmation.hpp"
#include "engine/continuation/zeros.hpp"
#include "engine/errors.hpp"
#include "engine/numerics/bracketing.hpp"

namespace bifsweep::continuation {
namespace {

constexpr double first_step = 1e-3;
constexpr double shortest_step = 1e-9;
constexpr double widest_turn = 0.15;  // In radians.
constexpr double margin = 1e-3;
constexpr double on_edge = 1e-9;
constexpr int most_attempts = 20000;
constexpr int most_corners = 50;

struct Excess {
  double amount = -infinity;  ///< In units; negative inside.
  std::size_t coordinate = 0;
};

/// How far outside the bounds a point is, among its coordinates from `first` on.
Excess excess(const Curve& curve, const Vector& point, std::size_t first = 0) {
  const Vector unit = curve.equations().unit_at(point);
  Excess worst;
  for (std::size_t i = first; i < point.size(); ++i) {
    const auto [low, high] = curve.bounds()[i];
    const double amount = std::max(low - point[i], point[i] - high) / unit[i];
    if (amount > worst.amount) worst = {amount, i};
  }
  return worst;
}

End end_at_edge(const Curve& curve, std::size_t coordinate) {
  return coordinate < curve.equations().size() ? End::box : End::range;
}

double turn(const Vector& a, const Vector& b, const Vector& unit) {
  return norm(normalised(a, unit) - normalised(b, unit), unit);
}

Node reversed(Node node) {
  node.tangent = -1 * node.tangent;
  return node;
}

/// One direction of a path.
class Walk {
 public:
  Walk(const Curve& curve, const Node& start)
      : curve_(curve), path_{.curve = &curve, .nodes = {start}} {}

  Path run() {
    for (int attempt = 0; attempt < most_attempts && end() == End::none; ++attempt) {
      throw_if_stopped();
      if (try_step()) continue;
      step_ /= 2;
      if (step_ < shortest_step && !try_corner()) end() = why_stuck();
    }
    if (end() == End::none) end() = End::too_long;
    return std::move(path_);
  }

 private:
  End& end() { return path_.ends[1]; }
  const Node& here() const { return path_.nodes.back(); }
  Vector unit() const { return curve_.equations().unit_at(here().point); }

  Node ahead(const Vector& direction, double distance) const {
    const Vector tangent = normalised(direction, unit());
    return {here().point + distance * tangent, tangent};
  }

  bool try_step() {
    const Node guess = ahead(here().tangent, step_);
    std::optional<Node> next = correct(curve_, guess);
    if (!next) return false;
    const double bend = std::max(turn(guess.tangent, next->tangent, unit()),
                                 2 * norm(next->point - guess.point, unit()) / step_);
    if (bend > widest_turn) return false;
    const bool closes = stop_at_start(*next);
    const Segment segment(curve_, here(), *next);
    const auto findings = curve_.inspect(segment);
    if (!findings) return false;

    for (const Finding& finding : *findings) {
      const bool is_confirmed = is_smooth_at(curve_.equations(), segment, finding.node.point);
      if (is_confirmed) path_.findings.push_back(finding);
      path_.nodes.push_back({finding.node.point, finding.node.tangent, true});
      end() = is_confirmed ? finding.end : End::undefined;
      if (end() != End::none) return true;
    }
    path_.nodes.push_back(*next);
    const Excess outside = excess(curve_, next->point);
    if (outside.amount > margin) end() = end_at_edge(curve_, outside.coordinate);
    if (closes) end() = End::closed;
    if (end() == End::none && has_sunk()) {
      const Excess beyond_range = excess(curve_, here().point, curve_.equations().size());
      end() = beyond_range.amount > -1e-5 ? End::range : End::undefined;
    }
    if (bend < widest_turn / 2)
      step_ = std::min(1.6 * step_, curve_.equations().setting().longest_step);
    return true;
  }

  /// Whether a logarithmic variable is on its way to 0 with the parameters all but at rest, or is
  /// about to underflow.
  bool has_sunk() const {
    const CycleEquations& equations = curve_.equations();
    const std::vector<Extent>& extents = equations.setting().variable_extents;
    for (std::size_t i = 0; i < extents.size(); ++i) {
      const double x = here().point[i];
      const bool falls = (x > 0) != (here().tangent[i] > 0);
      if (!extents[i].is_logarithmic || !extents[i].is_minute(x) || !falls) continue;
      const double drift = norm(equations.free_parameters(in_units(here().tangent, unit())));
      if (drift < 1e-6 || std::abs(x) < 1e-280) return true;
    }
    return false;
  }

  /// If the step to `next` passes the start again, it is cut short there.
  bool stop_at_start(Node& next) const {
    if (path_.nodes.size() < 4) return false;
    const Node& start = path_.nodes.front();
    const std::vector<Vector> points = curve_.equations().rotations(start.point);
    const std::vector<Vector> tangents = curve_.equations().rotations(start.tangent);
    const Vector units = unit();
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (dot(tangents[k], next.tangent, units) > 0 &&
          dot(points[k] - here().point, here().tangent, units) > 0 &&
          passes_through(curve_, here(), next, points[k], units)) {
        next = {points[k], tangents[k]};
        return true;
      }
    }
    return false;
  }

  /// Where `abs`, `min` or `max` put a corner in the curve, it goes on along the other piece.
  bool try_corner() {
    constexpr double hop = 1e-6;
    if (++corners_ > most_corners) return false;
    const Vector beyond = ahead(here().tangent, hop / 10).point;
    const Vector direction = flat_directions(curve_, beyond, 1)[0];
    for (const double sign : {1.0, -1.0}) {
      const Node guess = ahead(sign * direction, hop);
      const std::optional<Node> next = correct(curve_, guess);
      if (next && norm(next->point - guess.point, unit()) < hop / 2 &&
          turn(next->tangent, guess.tangent, unit()) < 0.01 &&
          turn(next->tangent, -1 * here().tangent, unit()) > 0.02) {
        path_.nodes.push_back(*next);
        step_ = hop;
        return true;
      }
    }
    return false;
  }

  End why_stuck() const {
    // A model need not have values outside the range that was asked for.
    const Vector next = ahead(here().tangent, 1e-6).point;
    if (excess(curve_, next, curve_.equations().size()).amount > 0) return End::range;
    if (!is_inside(curve_, here().point)) return End::box;
    for (const double distance : {1e-8, 1e-6, 1e-4}) {
      const auto [values, jacobian] = curve_.linearise(ahead(here().tangent, distance).point);
      if (!is_finite(values) || !is_finite(jacobian.entries)) return End::undefined;
    }
    return End::stalled;
  }

  const Curve& curve_;
  Path path_;
  double step_ = first_step;
  int corners_ = 0;
};

Vector clamped(Vector point, const Box& bounds) {
  for (std::size_t i = 0; i < point.size(); ++i) {
    point[i] = std::clamp(point[i], bounds[i].low, bounds[i].high);
  }
  return point;
}

/// The node at which the curve leaves the bounds on the way from `inner` to `outer`.
std::pair<Node, End> exit_between(const Curve& curve, const Node& inner, const Node& outer) {
  const Segment segment(curve, inner, outer);
  const auto is_outside = [&](double s) {
    return excess(curve, segment.at(s).point).amount > 1e-13;
  };
  const double s = bisect({0, 1}, is_outside, step_resolution).middle();
  const std::size_t i = excess(curve, segment.at(std::min(s + 1e-4, 1.0)).point).coordinate;
  Node node = segment.at(s);
  const auto [low, high] = curve.bounds()[i];
  const double edge = node.point[i] - low < high - node.point[i] ? low : high;
  node.point[i] = edge;

  Vector across(node.point.size());
  across[i] = segment.unit()[i];
  const std::optional<Node> exact = correct(curve, {node.point, across});
  if (exact && norm(exact->point - node.point, segment.unit()) < segment.length() / 100) {
    node.point = exact->point;
    node.point[i] = edge;
  }
  return {node, end_at_edge(curve, i)};
}

/// Adds a node, unless it repeats the last one. One that is on an edge is put exactly there.
void extend(Path& piece, Node node) {
  node.point = clamped(std::move(node.point), piece.curve->bounds());
  const Vector unit = piece.curve->equations().unit_at(node.point);
  if (piece.nodes.empty() || norm(node.point - piece.nodes.back().point, unit) > 10 * on_edge) {
    piece.nodes.push_back(node);
  } else if (node.is_critical) {
    piece.nodes.back() = node;
  }
}

}  // namespace

Path trace(const Curve& curve, const Node& start) {
  Path onward = Walk(curve, start).run();
  if (onward.ends[1] == End::closed) {
    onward.ends[0] = End::closed;
    return onward;
  }
  Path path = Walk(curve, reversed(start)).run();
  std::ranges::reverse(path.nodes);
  std::ranges::transform(path.nodes, path.nodes.begin(), reversed);
  path.nodes.insert(path.nodes.end(), onward.nodes.begin() + 1, onward.nodes.end());
  path.findings.insert(path.findings.end(), onward.findings.begin(), onward.findings.end());
  path.ends = {path.ends[1], onward.ends[1]};
  return path;
}

bool is_inside(const Curve& curve, const Vector& point) {
  return excess(curve, point).amount <= on_edge;
}

std::vector<Path> clipped(const Path& path) {
  const Curve& curve = *path.curve;
  std::vector<Path> pieces;
  bool was_inside = false;
  for (std::size_t k = 0; k < path.nodes.size(); ++k) {
    const Node& node = path.nodes[k];
    const bool inside = is_inside(curve, node.point);
    if (inside && !was_inside) pieces.push_back({.curve = &curve, .ends = path.ends});
    if (k > 0 && inside != was_inside) {
      const Node& before = path.nodes[k - 1];
      const auto [edge, end] = inside ? exit_between(curve, reversed(node), reversed(before))
                                      : exit_between(curve, before, node);
      extend(pieces.back(), edge);
      pieces.back().ends[inside ? 0 : 1] = end;
    }
    if (inside) extend(pieces.back(), node);
    was_inside = inside;
  }
  // A loop that the bounds cut is open, and its first and last pieces are one.
  if (path.ends[0] == End::closed && was_inside && pieces.size() > 1 &&
      path.nodes.front().point == path.nodes.back().point) {
    for (const Node& node : pieces.front().nodes) extend(pieces.back(), node);
    pieces.back().ends[1] = pieces.front().ends[1];
    pieces.erase(pieces.begin());
  }
  std::erase_if(pieces, [](const Path& piece) {
    return piece.nodes.size() < 2 && std::ranges::none_of(piece.ends, is_failure);
  });
  return pieces;
}

}  // namespace bifsweep::continuation
