// Test functions of the Floquet multipliers. Each is the determinant of a matrix that is smooth
// along a branch, so it changes sign wherever multipliers cross, however abruptly they do.

#pragma once

#include "engine/continuation/tracing/zeros.hpp"

namespace bifsweep::continuation {

/// Multipliers are no more accurate than this.
inline constexpr double multiplier_noise = 1e-8;

/// For `fold_of_cycles` it vanishes at a multiplier 1, for `period_doubling` at -1, and for `torus`
/// where the product of two is 1. The value is compressed by asinh.
Test floquet_test(Type type, const std::vector<Complex>& multipliers);

/// The multiplier that is nearest to making that test vanish; for a torus, of the complex ones.
/// With how far it is from doing so.
std::pair<Complex, double> critical_multiplier(Type type, const std::vector<Complex>& multipliers);

Stability stability_of(const std::vector<Complex>& multipliers);

}  // namespace bifsweep::continuation
