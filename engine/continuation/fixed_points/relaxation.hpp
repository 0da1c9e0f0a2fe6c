#pragma once

#include <optional>

#include "engine/continuation/fixed_points/family.hpp"

namespace bifsweep::continuation {

/// The fixed point that Newton's method reaches from `start`, with steps that are shortened until
/// they come closer.
std::optional<Vector> fixed_point_near(const Family& family, const Vector& parameters,
                                       const Vector& start);

/// The fixed point at which the orbit of `start` comes to rest, or which it circles. The orbit is
/// followed roughly, by implicit Euler steps that grow without bound (pseudo-transient
/// continuation), so neither its time scale nor its stiffness need be known. For a map it is the
/// flow along the increment, which every stable fixed point attracts.
std::optional<Vector> fixed_point_after(const Family& family, const Vector& parameters,
                                        const Vector& start);

}  // namespace bifsweep::continuation
