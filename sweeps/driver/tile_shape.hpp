#pragma once

#include <cstddef>
#include <vector>

namespace bifsweep {

struct CellCost {
  double bytes = 0;  ///< In memory, while its tile is computed.
  double seconds = 0;
  double history_bytes = 0;    ///< That its orbit holds while it is followed.
  double chunk_bytes = bytes;  ///< In the largest of its tile's chunks.
  double chunk_count = 1;
};

/// A near-square box of cells. It is the unit of work, of saving and of sharding, and the file's
/// chunk, so it must depend on nothing but the job.
std::vector<std::size_t> choose_tile_shape(const std::vector<std::size_t>& grid_shape,
                                           const CellCost& cell);

}  // namespace bifsweep
