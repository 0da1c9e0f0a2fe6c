#pragma once

#include "engine/audit/extent.hpp"
#include "engine/audit/flow_watch.hpp"

namespace bifsweep {

/// The ODE's solution from one start, followed in ever longer stretches, and what those show.
class Course {
 public:
  /// That the solver must have: a twin starts ten times as far away.
  static constexpr double accuracy = 1e-8;

  /// Of a forced flow, `first_stretch` must resolve the forcing.
  Course(const FlowSolver& solver, std::span<const double> parameters,
         std::span<const double> start, double bound, double first_stretch, bool is_forced);

  /// Follows one more stretch. Returns false once the solution fails or the work runs out.
  bool extend();

  const FlowWatch& watch() const { return watch_; }
  const std::vector<Box>& extents() const { return watch_.extents; }
  std::span<const Box> last(std::size_t count) const { return std::span(extents()).last(count); }
  const std::vector<double>& end_state() const { return watch_.end_states.back(); }
  double time() const { return extents().empty() ? 0 : watch_.end_times.back(); }
  /// Each variable's magnitude since the start.
  std::vector<double> scale() const;

  /// Whether there are enough stretches for the three questions that follow.
  bool has_history() const { return extents().size() >= 8; }
  Box earlier_half() const { return hull(last(6).first(3)); }
  Box later_half() const { return hull(last(3)); }
  /// Whether the extent has shrunk, or has grown, in each of the last stretches.
  bool has_trend() const;

  /// When the solution had shown nearly all of `extent`, which may be long ago; 0 if it never had.
  double time_to_fill(const Box& extent) const;
  /// When it had grown a thousandfold; 0 if it never had.
  double time_to_escape() const;

  /// Whether two solutions from `state` that differ by little more than their error part company
  /// within `share` times the time so far.
  bool parts_from(std::span<const double> state, double share) const;
  /// Whether the cycle of this extent comes back after a push from either of two places on it.
  bool returns_to(const Box& cycle) const;

 private:
  const FlowSolver& solver_;
  std::span<const double> parameters_;
  double bound_;
  double first_stretch_;
  double time_limit_;
  FlowWatch watch_;
  Box path_;  ///< The extent since the start.
};

}  // namespace bifsweep
