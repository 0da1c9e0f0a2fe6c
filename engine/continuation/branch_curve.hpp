#pragma once

#include "engine/continuation/curve.hpp"

namespace bifsweep::continuation {

/// Equilibria, fixed points or cycles as one parameter varies.
///
/// Its test functions are the growth rates of the eigenvalues, in order of size. Each is
/// continuous, and crosses zero just where an eigenvalue changes stability: so a neutral saddle
/// goes unnoticed, and a double eigenvalue, which leaves the determinant's sign alone, does not.
class BranchCurve final : public Curve {
 public:
  using Curve::Curve;

  Family::Linearisation linearise(const Vector& point) const override;
  bool admits(const Vector& point) const override;
  std::optional<std::vector<Finding>> inspect(const Segment& step) const override;
};

Stability stability_at(const CycleEquations& equations, const Node& node);

}  // namespace bifsweep::continuation
