#include "engine/continuation/tracing/curve.hpp"

namespace bifsweep::continuation {

Node reversed(Node node) {
  node.tangent = -1 * std::move(node.tangent);
  return node;
}

Segment::Segment(const Curve& curve, Node from, Node to)
    : from_(std::move(from)), to_(std::move(to)), unit_(curve.unit_at(from_)) {
  measure();
}

Segment::Segment(Node from, Node to, Vector unit)
    : from_(std::move(from)), to_(std::move(to)), unit_(std::move(unit)) {
  measure();
}

void Segment::measure() {
  length_ = distance(to_.point, from_.point, unit_);
  from_.tangent = normalised(std::move(from_.tangent), unit_);
  to_.tangent = normalised(std::move(to_.tangent), unit_);
}

Node Segment::at(double s) const {
  const double r = 1 - s;
  Node node{from_.point, from_.tangent, from_.context};
  for (std::size_t i = 0; i < node.point.size(); ++i) {
    const double chord = to_.point[i] - from_.point[i];
    const double first = length_ * from_.tangent[i] - chord;
    const double last = length_ * to_.tangent[i] - chord;
    node.point[i] += s * (chord + r * (r * first - s * last));
    node.tangent[i] = chord + r * (r - 2 * s) * first + s * (s - 2 * r) * last;
  }
  node.tangent = normalised(std::move(node.tangent), unit_);
  return node;
}

double turn_between(const Vector& a, const Vector& b, const Vector& unit) {
  return distance(normalised(a, unit), normalised(b, unit), unit);
}

}  // namespace bifsweep::continuation
