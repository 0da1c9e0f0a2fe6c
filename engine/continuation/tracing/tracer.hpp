#pragma once

#include "engine/continuation/tracing/curve.hpp"
#include "engine/continuation/tracing/problem.hpp"

namespace bifsweep::continuation {

/// A connected piece of a curve.
struct Path {
  std::vector<Node> nodes;
  std::vector<Finding> findings;
  std::array<End, 2> ends{};
};

/// Follows a curve from `start` along its tangent, by pseudo-arclength steps (Allgower and Georg,
/// Numerical Continuation Methods). It goes a little beyond the bounds, so that a point on their
/// very edge is crossed like any other.
Path trace_onward(const Curve& curve, const Node& start);
/// The same both ways.
Path trace(const Curve& curve, const Node& start, const ParallelFor& parallel_for = one_by_one);

/// Whether a node is within the curve's bounds, edges included.
bool is_inside(const Curve& curve, const Node& node);

/// The parts of a path that are within the bounds, without their findings.
std::vector<Path> clipped(const Curve& curve, const Path& path);

}  // namespace bifsweep::continuation
