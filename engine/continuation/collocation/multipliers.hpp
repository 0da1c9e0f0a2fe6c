#pragma once

#include "engine/continuation/collocation/collocation.hpp"

namespace bifsweep::continuation {

/// The Floquet multipliers, largest first, without the 1 that belongs to the direction of the flow.
/// Those above about 1e-15 have their own relative accuracy; the others are merely as small.
std::vector<Complex> floquet_multipliers(const Collocation& equations, const Vector& point);

/// Puts the largest first.
void sort_by_size(std::vector<Complex>& multipliers);

}  // namespace bifsweep::continuation
