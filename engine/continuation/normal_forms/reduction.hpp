#pragma once

#include <array>
#include <functional>
#include <map>

#include "engine/numerics/dense/linear_algebra.hpp"

namespace bifsweep::continuation {

/// A flow x' = F(x), or a map x -> x + step F(x), near a fixed point at 0. States are in `unit`.
struct LocalDynamics {
  Matrix jacobian;
  double step = 0;  ///< 0 for a flow.
  Vector unit;
  /// From the first k Taylor coefficients of a path through 0, the kth of F along it.
  std::function<Vector(const std::vector<Vector>& path)> taylor_term;
};

/// The powers of up to four coordinates.
using Powers = std::array<int, 4>;
using Polynomial = std::map<Powers, Complex>;

/// The Poincare normal form of F on the centre manifold, up to `order`: a polynomial for each
/// coordinate, with only its resonant terms. A real one of the `critical` eigenvalues has one
/// coordinate and a complex one has two, z and its conjugate. They must be simple.
///
/// The homological equation is solved order by order (Kuznetsov, Elements of Applied Bifurcation
/// Theory, section 8.7). Eigenvectors have length 1 in the model's units, and the first entry of a
/// real one is positive.
std::vector<Polynomial> normal_form(const LocalDynamics& dynamics,
                                    const std::vector<Complex>& critical, int order);

/// A real `q`, given in `unit`, at length 1 in the model's own units and with its first entry that
/// counts positive.
Vector standard_eigenvector(const Vector& q, const Vector& unit);

/// An entry of a unit eigenvector below this may be the error of the point's place.
inline constexpr double least_eigenvector_entry = 1e-6;

}  // namespace bifsweep::continuation
