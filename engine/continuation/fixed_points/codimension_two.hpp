#pragma once

#include "engine/continuation/fixed_points/return_map.hpp"

namespace bifsweep::continuation {

/// The normal-form coefficients of a point of a type from `bautin` to `generalised_flip`, with
/// Kuznetsov's names. The first is the one that decides most. `eigenvalue` picks the critical pair
/// where there is just one.
std::vector<NamedTerm> codimension_two_terms(const ReturnMap& map, Type type, Complex eigenvalue);

}  // namespace bifsweep::continuation
