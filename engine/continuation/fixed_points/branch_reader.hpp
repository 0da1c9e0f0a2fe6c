#pragma once

#include "engine/continuation/fixed_points/branch_set.hpp"

namespace bifsweep::continuation {

/// Turns paths in one parameter into branches, with the stability of each node.
class BranchReader {
 public:
  explicit BranchReader(const System& system);

  bool has_kinks() const { return kinks_.has_value(); }
  /// Safe in several threads.
  Branch read(const FixedPointPath& path) const;

 private:
  void judge_kinks(const FixedPointPath& path, Branch& branch) const;

  std::optional<StabilityAnalyser> kinks_;
};

}  // namespace bifsweep::continuation
