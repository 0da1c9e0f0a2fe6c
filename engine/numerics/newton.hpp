// Newton's method for one system of equations. The caller solves the linear system, by `solve` if
// it is dense, so that the same iteration serves systems with a structure of their own.

#pragma once

#include <functional>
#include <optional>

#include "engine/numerics/dense/linear_algebra.hpp"

namespace bifsweep {

/// When to stop. Sizes are the lengths of changes, with each coordinate in its unit.
struct NewtonLimits {
  int most_iterations = 16;
  /// After a change this small, one more leaves nothing but rounding.
  double converged = 1e-10;
  /// Where rounding stops the changes from shrinking, this will do.
  double nearly_converged = 1e-8;
  /// A longer change leaves the region that the guess spoke for.
  double longest_change = 1;
  /// So many changes are made before they must shrink.
  int free_iterations = 3;
};

/// What is to be taken from a point: the Jacobian's inverse times the residual, in units. It is all
/// zeros to accept the point as it is, and not finite to give up.
using NewtonChange = std::function<Vector(const Vector& point)>;

/// The root near `guess`, if the iteration converges. The last call of `change_at` is at a point
/// within `nearly_converged` of it, so what that call computed may be used as the root's.
///
/// A coordinate that a change leaves within its own rounding of 0 becomes 0. A root on an invariant
/// plane thus stays there, which matters where the equations have no value just beyond.
std::optional<Vector> newton(Vector guess, const Vector& unit, const NewtonChange& change_at,
                             const NewtonLimits& limits = {});

/// `a` with 0 for each coordinate that is mere rounding beside a vector of length `size`, in units.
Vector without_rounding(Vector a, const Vector& unit, double size = 1);

}  // namespace bifsweep
