#pragma once

#include "engine/structure/laws/conservation_law.hpp"

namespace bifsweep {

/// For each law, whether a step of `scheme` keeps its total to within rounding, whatever its
/// length. It is tried at states with the total of `start`; the parameters' own `dt` and q play no
/// part.
std::vector<bool> kept_by(const System& scheme, const std::vector<ConservationLaw>& laws,
                          std::span<const double> parameters, std::span<const double> start);

}  // namespace bifsweep
