#pragma once

#include "tools/plot/drawing/scale.hpp"
#include "tools/plot/request.hpp"

// Choosing a scale's limits where the user gives none.

namespace bifsweep::plot {

/// A scale with room for all the values. Throws InputError for limits that a scale cannot have.
Scale fitted_scale(const ScaleRequest& wanted, const std::string& label,
                   const std::vector<double>& values, bool is_log = false);

/// The value that a share of the finite values do not exceed; NaN if there are none.
double quantile(std::vector<double> values, double share);

/// The finite values, less those far beyond the bulk of them.
std::vector<double> without_outliers(std::vector<double> values);

/// The samples of one quantity along one orbit.
struct Trace {
  std::vector<double> values;
  bool has_failed = false;
  bool is_landmark = false;
};

/// A value that must be in view but is no orbit, such as a fixed point.
inline Trace landmark(double value) { return {{value}, true, true}; }

struct OrbitScales {
  Scale shared;
  /// For each group: the shared scale, or its own if its values dwarf those of the others.
  std::vector<Scale> own;
};

/// Scales for groups of orbits, such as those of each scheme. An orbit that has settled is shown
/// whole. One that fails, or is still growing and far larger than those and than `typical`, is
/// shown only as far as it stays near them.
OrbitScales orbit_scales(const ScaleRequest& wanted, const std::string& label,
                         const std::vector<std::vector<Trace>>& groups, double typical);

}  // namespace bifsweep::plot
