#pragma once

#include "engine/continuation/collocation/collocation.hpp"

namespace bifsweep::continuation {

/// Whether the torus that is born at this orbit is stable within the centre manifold. It is the
/// sign of the Neimark-Sacker coefficient of the Poincare map, whose derivatives are differences;
/// it is undetermined unless two sizes of them agree.
Criticality torus_criticality(const Collocation& equations, const Vector& point,
                              Complex multiplier);

}  // namespace bifsweep::continuation
