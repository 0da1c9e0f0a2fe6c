#pragma once

#include "engine/audit/outcome.hpp"
#include "engine/audit/threshold.hpp"

namespace bifsweep {

/// The thresholds that only following the orbit from the start can show.
struct OrbitScan {
  /// The gap between the steps that are tried, relative to their size. A band of failing steps
  /// that is narrower can hide.
  static constexpr double resolution = 0.02;

  Threshold negative;
  Threshold outcome;
  double first_step = not_a_number;  ///< The least step whose orbit could be followed to its end.
};

/// Scans the steps upwards from well below the solution's fastest time scale and `known_failure`,
/// scans again more finely below the first that fails, and refines that one.
OrbitScan scan_orbits(const OutcomeFinder& finder, const AuditCell& cell,
                      std::span<const double> start, const OdeSolution& solution,
                      double known_failure);

}  // namespace bifsweep
