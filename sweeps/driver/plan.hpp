#pragma once

#include "sweeps/analyses/analysis.hpp"
#include "sweeps/store/packed_tile.hpp"

namespace bifsweep {

/// A job made ready to run: its analyses compiled, and its grid cut into tiles.
struct Plan {
  Plan(const Job& planned, const Execution& execution);

  /// Any number of threads may call it at once.
  PackedTile compute(std::size_t tile) const;

  /// From the number of steps, as if no orbit ended early.
  double seconds_per_cell() const;
  /// Not compressed, and with a usual number of points.
  double bytes_per_cell() const;
  /// How many tiles may be on their way to the file at once.
  std::size_t tiles_in_flight(int threads) const;

  const Job& job;
  const Analyses analyses;
  const Schema schema;
  const Layout layout;
};

}  // namespace bifsweep
