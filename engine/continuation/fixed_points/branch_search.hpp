#pragma once

#include <memory>

#include "engine/continuation/fixed_points/branch_curve.hpp"
#include "engine/continuation/fixed_points/branch_set.hpp"

namespace bifsweep::continuation {

/// The fixed points at one value of the free parameter.
struct Section {
  double parameter = 0;
  std::vector<Vector> states;
};

/// Every branch in one parameter that can be reached from some fixed points: their own, those
/// that cross them, and the cycles born at flips.
class BranchSearch {
 public:
  BranchSearch(const Setting& setting, int max_period, const std::vector<Section>& sections,
               const ParallelFor& parallel_for);

  /// Adds the cycles that enter the range from flips outside it, if there is a sign of any.
  void look_beyond_range(const std::vector<Section>& sections, const ParallelFor& parallel_for);

  const BranchSet& found() const { return found_; }

 private:
  const FixedPointCurve& curve_of(int period);
  std::vector<Start> starts_at(const Landmark& mark);
  void switch_branches();
  void exhaust_landmarks();
  bool has_flipped_elsewhere(const FixedPointPath& path) const;

  Setting setting_;
  int max_period_;
  std::vector<std::unique_ptr<const FixedPointCurve>> curves_;  ///< Of periods 1, 2, 4 and so on.
  BranchSet found_;
  std::size_t landmarks_done_ = 0;
};

}  // namespace bifsweep::continuation
