#pragma once

#include "engine/continuation/fixed_points/fixed_point_curve.hpp"

namespace bifsweep::continuation {

/// Whether the equations have one Jacobian throughout the uncertainty of a point that was located
/// on `step`. If not, as beside 0/0 or ln 0, its eigenvalues mean nothing.
bool is_smooth_at(const CycleEquations& equations, const Segment& step, const Vector& point);

/// Whether the curve runs from `from` to `to` with its parameter constant, to the accuracy of
/// locating a point. Which way it leans in between is then a matter of rounding.
bool is_level_between(const FixedPointCurve& curve, const Vector& from, const Vector& to);

}  // namespace bifsweep::continuation
