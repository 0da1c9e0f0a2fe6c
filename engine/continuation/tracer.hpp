#pragma once

#include "engine/continuation/curve.hpp"

namespace bifsweep::continuation {

/// A connected piece of a curve.
struct Path {
  const Curve* curve = nullptr;
  std::vector<Node> nodes;
  std::vector<Finding> findings;
  std::array<End, 2> ends{};
};

/// Follows a curve both ways from `start`, by pseudo-arclength steps (Allgower and Georg,
/// Numerical Continuation Methods). It goes a little beyond the bounds, so that a point on their
/// very edge is crossed like any other.
Path trace(const Curve& curve, const Node& start);

/// Whether a point is within the curve's bounds, edges included.
bool is_inside(const Curve& curve, const Vector& point);

/// The parts of a path that are within the bounds, without their findings.
std::vector<Path> clipped(const Path& path);

}  // namespace bifsweep::continuation
