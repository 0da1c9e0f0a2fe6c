#pragma once

#include "engine/continuation/fixed_points/cycle_equations.hpp"

namespace bifsweep::continuation {

/// The increment G over a whole cycle, near its first state x: one turn takes x to x + step G(x).
/// For a flow G is the rate. States and parameters are measured in their units at that point.
class ReturnMap {
 public:
  ReturnMap(const CycleEquations& equations, const Vector& point);

  double step() const { return step_; }
  std::size_t dimension() const { return jacobian_.rows; }
  const Vector& state_unit() const { return state_unit_; }
  const Matrix& jacobian() const { return jacobian_; }

  /// Those of the Jacobian; the multipliers are 1 + step times these. NaN where it is not finite.
  std::vector<Complex> eigenvalues() const;
  /// Positive where an eigenvalue is unstable: its real part, or (|multiplier| - 1)/step.
  double growth(Complex eigenvalue) const;

  /// The derivatives of G along a straight line: `direction` is a state's, then, if it is longer,
  /// the free parameters'.
  Family::Jet along(const Vector& direction) const;
  /// From the first k Taylor coefficients of a path of the state, G's kth; k is at most 5.
  Vector taylor_term(const std::vector<Vector>& path) const;
  /// The second derivative as a bilinear form.
  Vector second(const Vector& u, const Vector& v) const;

 private:
  struct Stage {
    Vector values;
    Family::Linearisation linear;
    Matrix by_unknowns;  ///< The implicit residual's Jacobian.
  };

  Family::Jet still_path(std::size_t order) const;
  Family::Jet along_path(Family::Jet path, double step_rate) const;
  Matrix increment_jacobian(const Stage& stage) const;
  Family::Jet increment_along(const Stage& stage, Family::Jet path) const;

  const Setting* setting_;
  Vector parameters_;
  double step_;
  Vector state_unit_;
  Vector parameter_unit_;
  std::vector<Stage> stages_;
  Matrix jacobian_;
};

}  // namespace bifsweep::continuation
