#pragma once

#include <memory>

#include "engine/box.hpp"
#include "engine/cells.hpp"
#include "engine/equilibria/search/root_set.hpp"
#include "engine/jit/isa.hpp"
#include "engine/symbolic/system.hpp"

namespace bifsweep {

/// Finds all equilibria of a flow, or fixed points of a map, in a box, edges included, by Newton's
/// method from many starts. It goes on while more starts find more, up to a bound.
class RootFinder {
 public:
  RootFinder(const System& system, const Box& box, Isa isa = best_isa());

  /// One set per cell, which depends on that cell's parameters alone. Safe in several threads.
  /// `hints`, unless empty, has for each cell some points that are likely roots, such as the
  /// equilibria of the ODE behind a map. Those that are roots keep their exact coordinates.
  std::vector<RootSet> find(const Cells& cells, std::span<const RootSet* const> hints = {}) const;

  /// Whether the equations hold, as far as rounding can tell, within `radius` of `point` or in the
  /// limit there. A map's fixed point is spurious where this is false for its ODE.
  bool is_root(std::span<const double> parameters, std::span<const double> point,
               std::span<const double> radius) const;

  /// Whether the equations have a value at `point` that rounding and underflow leave usable.
  bool can_judge(std::span<const double> parameters, std::span<const double> point) const;

  /// Roughly how many evaluations of the system one cell costs.
  double steps_per_cell() const;

 private:
  struct Search;
  std::shared_ptr<const Search> search_;
};

}  // namespace bifsweep
