#pragma once

#include "engine/continuation/cycles/births.hpp"

namespace bifsweep::continuation {

/// The curve that a fold, a doubling, a torus point or a homoclinic end of periodic orbits traces
/// as two parameters vary.
///
/// The periodic orbits form a surface, and the curve is where one test function vanishes on it. Its
/// slopes along the surface are differences; they slow Newton's method but do not move the
/// solution. A homoclinic curve is one of orbits that pass their saddle equally closely; its
/// `context` says how.
class CycleLocus final : public OrbitCurve {
 public:
  CycleLocus(const Collocation& equations, Type type);

  Type type() const { return type_; }
  /// The node at a point that was found along one of the parameters.
  std::optional<Node> node_at(const CycleSeed& point) const;

  std::optional<Node> correct(const Node& guess) const override;
  std::optional<std::vector<Finding>> inspect(const Segment& step) const override;
  End end_after(const Segment& step) const override;

 private:
  double test_at(const Vector& point, const Vector& context) const;
  /// Newton's method, with the second of two normals chosen so that the system is regular.
  std::optional<Node> correct(const Node& guess, const Vector& unit,
                              const std::vector<Vector>& normals) const;

  Type type_;
};

}  // namespace bifsweep::continuation
