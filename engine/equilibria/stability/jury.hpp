#pragma once

#include "engine/numerics/dense/eigenvalues.hpp"

namespace bifsweep {

/// The n + 1 conditions of Jury's test, each positive where it holds, from the n values
/// `multiplier - 1`. They keep their relative accuracy however small those are.
///
/// With P the characteristic polynomial, they are P(1), (-1)^n P(-1), and then 1 - det for two
/// variables, or for more 1 - |last entry / first entry| of each row of Jury's table.
void jury_conditions(std::span<const Complex> shifts, std::span<double> conditions);

}  // namespace bifsweep
