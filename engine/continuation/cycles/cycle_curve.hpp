#pragma once

#include "engine/continuation/cycles/orbit_curve.hpp"
#include "engine/numerics/newton.hpp"

namespace bifsweep::continuation {

/// Periodic orbits as one parameter varies. Within `bounds` but outside the parameter's range they
/// are followed a little way, without a look at their multipliers, since a fold may bring them
/// back.
class CycleCurve final : public OrbitCurve {
 public:
  /// `equilibrium_points` are the bifurcation points of the equilibria, and outlive the curve.
  CycleCurve(Collocation equations, Range bounds,
             const std::vector<Bifurcation>& equilibrium_points)
      : OrbitCurve(std::move(equations), {bounds}), equilibrium_points_(equilibrium_points) {}

  std::optional<Node> correct(const Node& guess) const override;
  std::optional<std::vector<Finding>> inspect(const Segment& step) const override;
  End end_after(const Segment& step) const override;
  bool accept(Node& node) const override;

  /// A rough guess, corrected with its parameter held.
  std::optional<Node> settled_in_place(Vector point) const;

 private:
  /// In the parameter's own units; negative inside.
  double beyond_range(const Node& node) const;

  const std::vector<Bifurcation>& equilibrium_points_;
};

/// The last change is squared, and so leaves less than the mesh's error.
inline constexpr NewtonLimits orbit_newton_limits{.most_iterations = 10,
                                                  .converged = infinity,
                                                  .nearly_converged = 1e-7,
                                                  .longest_change = 2,
                                                  .free_iterations = 2};

}  // namespace bifsweep::continuation
