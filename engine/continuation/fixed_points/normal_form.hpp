#pragma once

#include "engine/continuation/fixed_points/fixed_point_curve.hpp"
#include "engine/continuation/fixed_points/return_map.hpp"

namespace bifsweep::continuation {

/// The normal-form coefficient at a point of the given type, from exact derivatives, after
/// Kuznetsov, Elements of Applied Bifurcation Theory. The critical eigenvector q has length 1 in
/// the model's own units, and the adjoint p has <p, q> = 1. For a cycle it is that of the return
/// map at the first state. `eigenvalue` picks the pair at a Hopf or Neimark-Sacker point.
double coefficient_at(const CycleEquations& equations, const Vector& point, Type type,
                      Complex eigenvalue = 0);
double coefficient_of(const ReturnMap& map, Type type, Complex eigenvalue);

/// Whether two branches cross at an angle at a branch point, and do not merely touch.
bool branches_cross_at(const CycleEquations& equations, const Vector& point);

/// Transcritical or pitchfork, by the first coefficient that is not zero; else a plain branch
/// point.
Type branch_point_type(const CycleEquations& equations, const Vector& point);

/// Whether the coefficient is zero as far as the point's position can tell.
bool coefficient_vanishes(const CycleEquations& equations, const Vector& point, Type type);

/// A finding's final type, coefficient and criticality. A coefficient counts as zero if the
/// uncertainty of the point's position could account for it, which needs no scale to be known.
Bifurcation classify(const CycleEquations& equations, const Finding& finding);

}  // namespace bifsweep::continuation
