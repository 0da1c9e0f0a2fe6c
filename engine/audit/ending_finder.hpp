#pragma once

#include "engine/audit/ending.hpp"
#include "engine/stepping/orbit/variants.hpp"

namespace bifsweep {

/// Follows a scheme's orbits, one to a lane, each until it is plain whether it ends as the ODE's
/// does. An orbit's result depends on its own cell alone. Safe in several threads.
class EndingFinder {
 public:
  /// `step_limit` bounds each orbit; an implicit scheme gets a quarter of it.
  EndingFinder(const System& flow, const System& map, double bound, std::int64_t step_limit,
               Isa isa = best_isa());

  /// `fates` has the ODE's for each cell.
  std::vector<Ending> find(const Cells& cells, std::span<const Fate* const> fates) const;

 private:
  class Lanes;
  Prospect prospect_of(const Cells& cells, std::size_t cell, const Fate& fate) const;

  double bound_;
  bool is_forced_;
  std::int64_t step_limit_;
  Stepper stepper_;
  Tape slopes_;  ///< The ODE's rate, then the scheme's increment, at the start.
  std::optional<StabilityAnalyser> multipliers_;
};

}  // namespace bifsweep
