#pragma once

#include "engine/stepping/orbit/orbit.hpp"

namespace bifsweep {

OrbitFate fate_of(const Orbits& orbits, std::size_t cell);

/// Cells that start where others have got to.
struct Arrivals {
  Cells cells;  ///< The start is NaN where the orbit has failed.
  std::vector<OrbitFate> fates;
};

Arrivals after_steps(const OrbitSolver& solver, const Cells& cells, std::int64_t steps,
                     double bound);

/// The cells with these indices.
Cells subset(const Cells& cells, std::span<const std::size_t> members);

}  // namespace bifsweep
