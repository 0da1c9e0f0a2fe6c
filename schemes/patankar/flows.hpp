#pragma once

#include "models/model.hpp"

namespace bifsweep {

/// Part of a model's rates, which is at least 0 for positive states.
struct Flow {
  std::optional<std::size_t> from;  ///< Empty for the outside.
  std::optional<std::size_t> to;
  /// Whether `to` gains as `from` is used up, without taking from it: an enzyme that a complex sets
  /// free, where it is the substrate that is followed.
  bool is_by_product = false;
  /// The rate is `per_capita * from + rest`: what `from` loses, or where it loses nothing, what
  /// `to` gains.
  Expr per_capita;
  Expr rest;

  bool takes() const { return from && !is_by_product; }
  Expr rate(const State& x) const { return from ? per_capita * x[*from] + rest : rest; }
};

/// A model as flows. Its variables fall into pools, within which a flow keeps the weighted sum.
/// Only by-products pass between pools, from an earlier to a later.
struct FlowNetwork {
  State weights;
  std::vector<std::vector<std::size_t>> pools;
  std::vector<Flow> flows;
};

/// Takes the flows that the model names, and matches the remaining losses with gains. Where the
/// sign of a coefficient or a factor may change, there is a flow each way, of which one is 0.
FlowNetwork flows_of(const Model& model);

}  // namespace bifsweep
