#pragma once

#include <deque>

#include "engine/continuation/tracer.hpp"

namespace bifsweep::continuation {

/// A regular node of a curve, from which to follow it.
struct Start {
  const Curve* curve = nullptr;
  Node node;
};

/// A finding, with the curve that it was met on.
struct Landmark {
  const Curve* curve = nullptr;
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
  void follow_through(const std::vector<std::pair<const Curve*, Vector>>& seeds);
  /// Drops the folds that cannot be told from a point where branches meet. Beside a degenerate
  /// one a branch is so flat that rounding makes it seem to turn.
  void merge_blurred_folds();

  const std::deque<Path>& paths() const { return paths_; }
  /// The findings within bounds, each once, in the order found. Those on two paths are given as
  /// the path that saw more of them has it.
  const std::deque<Landmark>& landmarks() const { return landmarks_; }
  /// The seeds from which no curve could be followed, and which are on no path.
  std::vector<Solution> unfollowed() const;
  bool is_full() const;
  bool covers(const Curve& curve, const Vector& point) const;

 private:
  void add(Path path);
  void trim(Path& path) const;

  ParallelFor parallel_for_;
  std::deque<Path> paths_;
  std::deque<Landmark> landmarks_;
  std::vector<std::pair<const Curve*, Vector>> singular_seeds_;
};

}  // namespace bifsweep::continuation
