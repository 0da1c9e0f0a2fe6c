#pragma once

#include "engine/continuation/collocation/collocation.hpp"

namespace bifsweep::continuation {

/// A curve whose points are periodic orbits, on meshes that adapt along it.
class OrbitCurve : public Curve {
 public:
  OrbitCurve(Collocation equations, const Box& bounds);

  const Collocation& equations() const { return equations_; }

  Vector unit_at(const Node& node) const final { return equations_.unit_at(node.point); }
  bool is_defined_at(const Node& node) const final;
  std::optional<Node> closure(const Node& start, const Node& from, const Node& to) const final;
  End end_after(const Segment& step) const override;
  double longest_step(const Node& from) const final;
  bool accept(Node& node) const override;
  std::optional<Node> adapted(const Node& node) const final;

  /// A rough guess, corrected and on a mesh that suits it.
  std::optional<Node> settled(const Node& guess) const;
  /// The node on another mesh of the same orbit.
  std::optional<Node> on_mesh(const Node& node, const Vector& times) const;

  /// The node's own multipliers, or else newly computed ones.
  std::vector<Complex> multipliers_at(const Node& node) const;

 private:
  Collocation equations_;
};

}  // namespace bifsweep::continuation
