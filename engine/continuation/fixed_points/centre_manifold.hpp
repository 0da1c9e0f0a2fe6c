#pragma once

#include "engine/continuation/fixed_points/return_map.hpp"

namespace bifsweep::continuation {

// The Taylor terms of an increment on its centre manifold (Kuznetsov, Elements of Applied
// Bifurcation Theory, sections 5.4 and 8.7). A is its Jacobian, B and C its second and third
// derivatives, q the critical eigenvector, of length 1 in the model's units, and <p, q> = 1.

/// At an eigenvalue 0: q in the model's units, with 0 for the entries that are as good as 0.
Vector null_direction(const ReturnMap& map);

/// At an eigenvalue 0: <p, B(q, q)>/2. The first entry of q that is not zero is positive.
double quadratic_term(const ReturnMap& map);

/// At an eigenvalue 0 with no quadratic term: <p, C(q, q, q) - 3 B(q, A^-1 B(q, q))>/6.
double cubic_term(const ReturnMap& map);

/// At a branch point: positive if two branches cross at an angle. For one variable x and the
/// parameter m it is F_xm^2 - F_xx F_mm, up to a positive factor.
double branching_discriminant(const ReturnMap& map);

/// At a multiplier -1: the formula of `cubic_term`, with A now regular.
double flip_term(const ReturnMap& map);

/// At a critical pair: the rate at which the amplitude grows, over its cube.
double oscillatory_term(const ReturnMap& map, Complex eigenvalue);

/// At a double eigenvalue 0 with one eigenvector: a and b of u' = v, v' = a u^2 + b u v.
std::pair<double, double> double_zero_terms(const ReturnMap& map);

}  // namespace bifsweep::continuation
