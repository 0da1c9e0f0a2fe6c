#pragma once

#include "engine/audit/audit_cell.hpp"
#include "engine/audit/threshold.hpp"
#include "engine/structure/laws/conservation_law.hpp"

namespace bifsweep {

/// Finds the steps at which a scheme loses a total. Most keep it at every step or at none. But
/// where a law holds at one value alone, a step can magnify the rounding that takes the total off
/// it.
class ConservationAudit {
 public:
  /// `is_kept` says of each law whether a step keeps it in exact arithmetic.
  ConservationAudit(const System& map, const std::vector<ConservationLaw>& laws,
                    const std::vector<bool>& is_kept);

  /// At the parameters' own step, for an orbit that ends as `ode` does.
  bool fails(std::span<const double> parameters, const LimitSet& ode) const;
  Threshold first(const AuditCell& cell, const LimitSet& ode) const;

 private:
  double margin(std::span<const double> parameters, const LimitSet& ode) const;

  bool keeps_all_;
  Tape shifts_;  ///< For each such law, the factor by which a step multiplies an error, less 1.
};

}  // namespace bifsweep
