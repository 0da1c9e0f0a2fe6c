// The one verdict on stability, for equilibria, fixed points and cycles alike.

#pragma once

#include <cstdint>

#include "engine/numerics/dense/eigenvalues.hpp"

namespace bifsweep {

/// The values are those of result files. One growing mode makes a point unstable, whatever the
/// others do. It is undefined where the Jacobian is not finite, or is lost to rounding, and at
/// a kink whose sides do not settle the matter.
enum class Stability : std::int8_t { unstable = 0, stable = 1, non_hyperbolic = 2, undefined = 3 };

/// One eigenvalue at a fixed point.
struct Mode {
  Complex rate;        ///< Of the increment's Jacobian: for a flow, the ODE's eigenvalue.
  Complex multiplier;  ///< 1 + step * rate; for a flow, exp(step * rate).
  Complex shift;       ///< The multiplier less 1, accurate however small the step.
  /// A flow's real part, or a map's (|multiplier| - 1)/step: positive where the mode grows.
  double growth = 0;
  double error = 0;  ///< What rounding may have done to `rate` and to `growth`.

  bool is_neutral() const { return std::abs(growth) <= error; }
};

/// The mode for an eigenvalue of the increment's Jacobian, over a step of this length.
Mode flow_mode(const Eigenvalue& eigenvalue, double step);
Mode map_mode(const Eigenvalue& eigenvalue, double step);

Stability stability_of(std::span<const Mode> modes);

}  // namespace bifsweep
