#pragma once

#include <array>

namespace bifsweep::continuation {

/// Of the polynomial on each interval of a mesh. At the mesh points the order is twice this.
inline constexpr std::size_t degree = 6;

/// A number for an interval's start, and for each of its collocation points.
using Weights = std::array<double, degree + 1>;

/// Collocation on the interval from 0 to 1. A polynomial is given by its values at `points`.
class Rule {
 public:
  explicit Rule(const Weights& places);

  /// What each value contributes to the polynomial at s.
  Weights at(double s) const;

  Weights points;
  std::array<Weights, degree + 1> slopes{};  ///< Likewise to its slope at each point,
  Weights leading{};                         ///< and to its coefficient of s^degree.
  Weights end{};                             ///< At 1.
};

/// It damps nothing, which keeps growing and decaying solutions apart on any mesh.
const Rule& gauss_rule();
/// It damps what is too fast for the step, as the equations do.
const Rule& radau_rule();

/// For the values at the Gauss points: the weights of the mean,
const Weights& gauss_weights();
/// and of the coefficients of the last two Legendre polynomials, the highest first.
const std::array<Weights, 2>& legendre_tail();

}  // namespace bifsweep::continuation
