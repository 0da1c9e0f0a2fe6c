#include "engine/continuation/curve.hpp"

#include <algorithm>

#include "engine/numerics/newton.hpp"

namespace bifsweep::continuation {
namespace {

Matrix bordered(Matrix jacobian, const Vector& direction, const Vector& unit) {
  Matrix result = with_columns_in(std::move(jacobian), unit);
  result.add_row(in_units(direction, unit));
  return result;
}

}  // namespace

Segment::Segment(const Curve& curve, Node from, Node to)
    : from_(std::move(from)),
      to_(std::move(to)),
      unit_(curve.equations().unit_at(from_.point)),
      length_(norm(to_.point - from_.point, unit_)) {
  from_.tangent = normalised(from_.tangent, unit_);
  to_.tangent = normalised(to_.tangent, unit_);
}

Node Segment::at(double s) const {
  const double r = 1 - s;
  Node node{from_.point, from_.tangent};
  for (std::size_t i = 0; i < node.point.size(); ++i) {
    const double chord = to_.point[i] - from_.point[i];
    const double first = length_ * from_.tangent[i] - chord;
    const double last = length_ * to_.tangent[i] - chord;
    node.point[i] += s * (chord + r * (r * first - s * last));
    node.tangent[i] = chord + r * (r - 2 * s) * first + s * (s - 2 * r) * last;
  }
  node.tangent = normalised(node.tangent, unit_);
  return node;
}

std::optional<Node> correct(const Curve& curve, const Node& guess) {
  const Vector unit = curve.equations().unit_at(guess.point);
  Vector along(unit.size());
  along.back() = 1;
  Vector tangent;
  const std::optional<Vector> point = newton(guess.point, unit, [&](const Vector& at) {
    auto [values, jacobian] = curve.linearise(at);
    values.push_back(0);
    Solved solved = solve(bordered(std::move(jacobian), guess.tangent, unit), {values, along});
    tangent = std::move(solved.solutions[1]);
    return is_finite(tangent) ? solved.solutions[0] : tangent;
  });
  if (!point) return std::nullopt;
  return Node{*point, without_rounding(normalised(from_units(tangent, unit), unit), unit)};
}

int orientation(const Curve& curve, const Node& node) {
  const Vector unit = curve.equations().unit_at(node.point);
  return solve(bordered(curve.linearise(node.point).jacobian, node.tangent, unit), {})
      .determinant_sign;
}

std::vector<Vector> flat_directions(const Curve& curve, const Vector& point, std::size_t count) {
  const Vector unit = curve.equations().unit_at(point);
  Matrix jacobian = with_columns_in(curve.linearise(point).jacobian, unit);
  if (count == 1) {
    jacobian = with_balanced_rows(std::move(jacobian));
  } else {  // Balancing would blow up the very rows that vanish at a branch point.
    for (std::size_t i = 0; i < jacobian.rows; ++i) {
      for (std::size_t j = 0; j < jacobian.columns; ++j) jacobian(i, j) /= unit[i];
    }
  }
  std::vector<Vector> directions = kernel(jacobian, count);
  for (Vector& direction : directions) {
    direction = without_rounding(from_units(direction, unit), unit);
  }
  return directions;
}

std::optional<Node> step_off(const Curve& curve, const Vector& point, const Vector& direction) {
  const Vector unit = curve.equations().unit_at(point);
  for (const double distance : {1.3e-4, 1.7e-3, 1.1e-5, 1.9e-6}) {
    for (const double sign : {1.0, -1.0}) {
      const Vector way = sign * normalised(direction, unit);
      std::optional<Node> node = correct(curve, {point + distance * way, way});
      if (node && curve.admits(node->point) &&
          has_full_rank(with_columns_in(curve.linearise(node->point).jacobian, unit))) {
        return node;
      }
    }
  }
  return std::nullopt;
}

std::optional<Node> step_off(const Curve& curve, const Vector& point) {
  return step_off(curve, point, flat_directions(curve, point, 1)[0]);
}

bool passes_through(const Curve& curve, const Node& from, const Node& to, const Vector& point,
                    const Vector& unit) {
  constexpr double same = 1e-7;
  if (std::abs(point.back() - from.point.back()) > 0.2 * unit.back()) return false;
  double to_point = 0;
  double to_end = 0;
  double product = 0;
  for (std::size_t i = 0; i < point.size(); ++i) {
    const double offset = (point[i] - from.point[i]) / unit[i];
    const double chord = (to.point[i] - from.point[i]) / unit[i];
    to_point += offset * offset;
    to_end += chord * chord;
    product += offset * chord;
  }
  if (to_point < same * same) return true;
  const double s = product / to_end;
  const double slack = 1e-3 + same / std::sqrt(to_end);
  if (!(s > -slack && s < 1 + slack && to_point - s * product < 0.01 * to_end + same * same)) {
    return false;
  }

  Node nearest = Segment(curve, from, to).at(s);
  nearest.tangent = normalised(nearest.tangent, unit);
  nearest.point =
      nearest.point + dot(point - nearest.point, nearest.tangent, unit) * nearest.tangent;
  const double gap = norm(nearest.point - point, unit);
  if (gap < same) return true;
  // The corrector fails at a branch point, and the cubic must then decide.
  const std::optional<Node> exact = correct(curve, nearest);
  return exact ? norm(exact->point - point, unit) < same : gap < 1e-5;
}

}  // namespace bifsweep::continuation
