#pragma once

#include <deque>

#include "engine/continuation/fixed_points/fixed_point_curve.hpp"
#include "engine/continuation/tracing/tracer.hpp"

namespace bifsweep::continuation {

struct FixedPointPath : Path {
  const FixedPointCurve* curve = nullptr;
};

/// The parts of a path that are within its curve's bounds.
std::vector<FixedPointPath> clipped(const FixedPointPath& path);

/// A regular node of a curve, from which to follow it.
struct Start {
  const FixedPointCurve* curve = nullptr;
  Node node;
};

/// A finding, with the curve that it was met on.
struct Landmark {
  const FixedPointCurve* curve = nullptr;
  Finding finding;
};

/// The paths found so far, each once.
class BranchSet {
 public:
  explicit BranchSet(ParallelFor parallel_for) : parallel_for_(std::move(parallel_for)) {}

  /// Follows, side by side, the curves through those `starts` that are not yet on a path. Of two
  /// that prove to be the same the earlier is kept, so that threads cannot change the result.
  void follow(std::vector<Start> starts);
  /// The same from solutions that may be singular or slightly off.
  void follow_through(const std::vector<std::pair<const FixedPointCurve*, Vector>>& seeds);
  /// Drops the folds that cannot be told from a point where branches meet. Beside a degenerate
  /// one a branch is so flat that rounding makes it seem to turn.
  void merge_blurred_folds();

  const std::deque<FixedPointPath>& paths() const { return paths_; }
  /// The findings within bounds, each once, in the order found. Those on two paths are given as
  /// the path that saw more of them has it.
  const std::deque<Landmark>& landmarks() const { return landmarks_; }
  /// The seeds from which no curve could be followed, and which are on no path.
  std::vector<Solution> unfollowed() const;
  bool is_full() const;
  bool covers(const FixedPointCurve& curve, const Vector& point) const;

 private:
  void add(FixedPointPath path);
  void trim(FixedPointPath& path) const;

  ParallelFor parallel_for_;
  std::deque<FixedPointPath> paths_;
  std::vector<Corridor> corridors_;  ///< One for each path.
  std::deque<Landmark> landmarks_;
  std::vector<std::pair<const FixedPointCurve*, Vector>> singular_seeds_;
};

}  // namespace bifsweep::continuation
