#pragma once

#include <array>

#include "engine/box.hpp"
#include "engine/flow/flow_solver.hpp"

namespace bifsweep {

/// Follows a solution in stretches and notes the extent of each. It samples as often as the motion
/// demands, and finds the extremes between samples by parabolas.
class FlowWatch {
 public:
  FlowWatch(const FlowSolution& solution, double bound, double longest_spacing);

  /// Goes on for at least `duration`, unless the solution fails or `sample_limit` is reached.
  /// Returns whether it got through; only then is the stretch recorded.
  bool watch(double duration, int sample_limit);

  const FlowSolution& solution() const { return solution_; }
  OrbitStatus status() const { return status_; }
  int sample_count() const { return sample_count_; }

  // For each stretch.
  std::vector<Box> extents;
  std::vector<double> end_times;
  std::vector<std::vector<double>> end_states;
  /// The most maxima and minima that any variable had in the last stretch.
  int turns = 0;

 private:
  /// Takes the newest sample into `box`. Returns its move as a share of the recent extent.
  double record(Box& box, std::vector<int>& turn_counts) const;

  FlowSolution solution_;
  double bound_;
  double longest_spacing_;
  double spacing_;
  OrbitStatus status_ = OrbitStatus::bounded;
  int sample_count_ = 0;
  std::array<std::vector<double>, 2> earlier_;  ///< The two samples before the newest.
  std::array<double, 2> gaps_ = {1, 1};         ///< The times from each of them to the next.
};

}  // namespace bifsweep
