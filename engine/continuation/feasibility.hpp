#pragma once

#include "engine/continuation/diagram.hpp"
#include "engine/structure/signs/kept_signs.hpp"

namespace bifsweep::continuation {

/// Tells the solutions at which no variable is negative that the model keeps at or above 0.
class Feasibility {
 public:
  /// `model` is the problem of the model itself, under no scheme.
  explicit Feasibility(const Problem& model) : model_(model), signs_(model.system) {}

  bool holds_at(const Solution& solution) const { return holds_within(solution, {}); }
  /// For a node of a line, whose error is small beside the steps to its neighbours.
  bool holds_at(const std::vector<Solution>& nodes, std::size_t k) const;

  /// Of a transcritical point on the edge of the feasible states: "forward" if the branch that
  /// enters them is stable within the centre manifold, "backward" if it is not. Else empty.
  std::string_view direction_at(const Bifurcation& point) const;

 private:
  std::vector<bool> kept_at(const Solution& solution) const;
  bool holds_within(const Solution& solution, std::span<const double> errors) const;

  Problem model_;
  KeptSigns signs_;
};

}  // namespace bifsweep::continuation
