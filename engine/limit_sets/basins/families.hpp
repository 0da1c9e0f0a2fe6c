#pragma once

#include "engine/symbolic/system.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {

/// Tells which equilibria of a model with conserved totals are one and the same at other totals.
class EquilibriumFamilies {
 public:
  /// `model` must have totals.
  explicit EquilibriumFamilies(const System& model);

  /// Whether `from` turns into `to` as its totals move to those of `to`, with no fold or crossing
  /// of branches on the way.
  bool are_linked(std::span<const double> parameters, std::span<const double> from,
                  std::span<const double> to) const;

 private:
  Tape equations_;  ///< Pinned to a start's totals: their values, then their Jacobian.
};

}  // namespace bifsweep
