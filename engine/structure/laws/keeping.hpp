#pragma once

#include "engine/structure/laws/conservation_law.hpp"

namespace bifsweep {

/// Whether a step of `scheme` keeps the law's total to within rounding, whatever its length. It is
/// tried at states with the total of `start`; the parameters' own `dt` and q play no part.
bool keeps(const System& scheme, const ConservationLaw& law, std::span<const double> parameters,
           std::span<const double> start);

}  // namespace bifsweep
