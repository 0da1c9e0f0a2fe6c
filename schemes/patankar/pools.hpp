#pragma once

#include "engine/structure/laws/conservation_law.hpp"
#include "models/model.hpp"

namespace bifsweep {

/// The variables that one law weighs and no earlier law does, or those that none does.
struct Pool {
  std::vector<std::size_t> members;
  /// Above 0 for the members and for the variables of earlier pools that may feed them; else 0.
  State weights;
  std::optional<ConservationLaw::Reach> reach;  ///< Of its law, if it has one.
  Expr start_total;
};

/// From the laws with no negative weight that hold whatever the parameters, the longest first.
std::vector<Pool> pools_of(const Model& model);

}  // namespace bifsweep
