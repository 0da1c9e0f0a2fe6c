#pragma once

#include "engine/symbolic/system.hpp"

namespace bifsweep {

/// A weighted sum of the variables that keeps the value that it has at the start.
struct ConservationLaw {
  enum class Reach {
    everywhere,
    /// At the start's value alone, as the shares of a replicator equation keep the sum 1.
    own_value,
    /// Likewise, and from any other value the total relaxes to this one at a constant rate, as
    /// where births balance deaths. Every equilibrium has it then, and its stability is not
    /// affected.
    attracting_value
  };

  State weights;  ///< For each variable, in the parameters.
  Reach reach = Reach::everywhere;

  Expr total(const State& state) const;
};

/// The independent linear laws of a flow, or of a model that is a map. `parameters` and `start`
/// have a number for each value that is fixed, and for any other its symbol.
std::vector<ConservationLaw> conservation_laws(const System& model, const State& parameters,
                                               const State& start);

}  // namespace bifsweep
