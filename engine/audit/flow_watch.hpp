#pragma once

#include <array>

#include "engine/box.hpp"
#include "engine/stepping/flow/flow_solver.hpp"

namespace bifsweep {

/// Follows a solution in stretches and notes the extent of each. It samples as often as the motion
/// demands, and finds the extremes between samples by parabolas.
class FlowWatch {
 public:
  /// A forced flow must have a finite `longest_spacing`, which resolves the forcing.
  FlowWatch(const FlowSolution& solution, double bound, double longest_spacing);

  /// Goes on for at least `duration`, unless the solution fails or `sample_limit` is reached.
  /// Returns whether it got through; only then is the stretch recorded.
  bool watch(double duration, int sample_limit);

  const FlowSolution& solution() const { return solution_; }
  OrbitStatus status() const { return status_; }

  // For each stretch.
  std::vector<Box> extents;
  std::vector<double> end_times;
  std::vector<std::vector<double>> end_states;
  /// The most maxima and minima that any variable had in the last stretch.
  int turns = 0;

 private:
  /// The newest sample's move, as a share of the recent extent.
  double move(const Box& box) const;
  bool can_go_back() const;
  void record(Box& box, std::vector<int>& turn_counts);

  FlowSolution solution_;
  double bound_;
  double longest_spacing_;
  double spacing_;
  OrbitStatus status_ = OrbitStatus::bounded;
  int sample_count_ = 0;
  double time_ = 0;  ///< The solution's own clock also counts the samples that were taken back.
  std::vector<double> largest_;                 ///< Each variable's magnitude so far.
  std::array<std::vector<double>, 2> earlier_;  ///< The two samples before the newest.
  std::array<double, 2> gaps_ = {1, 1};         ///< The times from each of them to the next.
};

}  // namespace bifsweep
