#include "engine/stepping/ensemble/fate.hpp"

#include <algorithm>

#include "engine/numbers.hpp"

namespace bifsweep {

OrbitFate fate_of(const Orbits& orbits, std::size_t cell) {
  return {orbits.status_of(cell), orbits.went_negative[cell] != 0};
}

Arrivals after_steps(const OrbitSolver& solver, const Cells& cells, std::int64_t steps,
                     double bound) {
  Arrivals arrivals{cells, std::vector<OrbitFate>(cells.size())};
  if (steps == 0) {  // The solver then need not compile anything.
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
      arrivals.fates[cell] = fate_of_start(cells.start(cell), bound);
      if (!arrivals.fates[cell].is_bounded())
        std::ranges::fill(arrivals.cells.start(cell), not_a_number);
    }
    return arrivals;
  }
  const Orbits orbits = solver.run(cells, {.transient = steps, .bound = bound});
  const std::size_t n = cells.dimension();
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    std::copy_n(&orbits.samples[cell * n], n, arrivals.cells.start(cell).begin());
    arrivals.fates[cell] = fate_of(orbits, cell);
  }
  return arrivals;
}

Cells subset(const Cells& cells, std::span<const std::size_t> members) {
  Cells chosen(cells.parameter_count(), cells.dimension());
  chosen.reserve(members.size());
  for (const std::size_t cell : members) chosen.add(cells.parameters(cell), cells.start(cell));
  return chosen;
}

}  // namespace bifsweep
