#pragma once

#include <memory>

#include "engine/box.hpp"
#include "engine/cells.hpp"
#include "engine/kernel/isa.hpp"
#include "engine/system.hpp"

namespace bifsweep {

/// The fixed points of one cell, each once, sorted by first variable, then second, and so on.
struct RootSet {
  std::size_t dimension = 1;
  std::vector<double> coordinates;  ///< Point after point.

  std::size_t size() const { return coordinates.size() / dimension; }
  std::span<const double> point(std::size_t index) const {
    return {coordinates.data() + index * dimension, dimension};
  }
};

/// Finds all equilibria of a flow, or fixed points of a map, in a box, edges included.
class RootFinder {
 public:
  RootFinder(const System& system, const Box& box, Isa isa = best_isa());

  /// One set per cell, which depends on that cell's parameters alone. Safe in several threads.
  std::vector<RootSet> find(const Cells& cells) const;

 private:
  struct Search;
  std::shared_ptr<const Search> search_;
};

}  // namespace bifsweep
