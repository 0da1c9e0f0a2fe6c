#include "sweeps/driver/tile_shape.hpp"

#include <algorithm>
#include <optional>

namespace bifsweep {
namespace {

constexpr double lanes = 64;             // Fewer cells leave a kernel's lanes idle.
constexpr double refilling_cells = 256;  // With these, lanes that finish early find more work.
constexpr double usual_bytes = 4 << 20;  // Near a core's cache, yet written in few pieces.
constexpr double usual_chunk_bytes = 1 << 20;  // HDF5's cache in a reader holds no more.
constexpr double most_bytes = 8 << 20;         // Memory comes before full lanes.
constexpr double most_history_bytes = 32 << 20;
constexpr double shortest_seconds = 0.002;    // Below this, the handling of a tile starts to count.
constexpr double seconds_per_chunk = 100e-6;  // And so it does below this for each of its chunks.
constexpr double longest_seconds = 0.2;       // A kill loses the tiles in flight.
constexpr double tiles_for_balance = 4096;    // Several for each core of many shards.
constexpr double least_tiles = 32;            // Costs are only guessed.
constexpr double most_tiles = 1 << 20;        // The index of tiles and chunks stays small.
constexpr double seconds_per_byte = 0.5e-9;   // To fill and write it.
constexpr double slow_seconds = 2;            // Losing so much is worse than idle lanes.
constexpr double most_padding = 1.0 / 16;     // Of an axis, in the file.
constexpr double size_leeway = 1.5;           // Edges double, so few shapes hit the wanted size.
constexpr std::size_t uncut_axis_size = 7;    // Cutting so short an axis wastes room in the file.

double wanted_cells(double cell_count, const CellCost& cell) {
  const double seconds = cell.seconds + cell.bytes * seconds_per_byte;
  const double worthwhile =
      std::clamp(cell.chunk_count * seconds_per_chunk, shortest_seconds, longest_seconds);
  const double balanced =
      std::clamp(cell_count / tiles_for_balance, worthwhile / seconds, longest_seconds / seconds);
  // Tiles of only one batch of lanes, where that is the way to use more cores or to lose less.
  const bool is_starved =
      cell_count < least_tiles * refilling_cells && lanes * seconds > shortest_seconds;
  const bool is_slow = refilling_cells * seconds > slow_seconds;
  const double least =
      std::max(is_starved || is_slow ? lanes : refilling_cells, cell_count / most_tiles);
  const double fitting = std::min(usual_bytes / cell.bytes, usual_chunk_bytes / cell.chunk_bytes);
  return std::min(std::max(least, std::min({balanced, cell_count / least_tiles, fitting})),
                  std::min(most_bytes / cell.bytes, most_history_bytes / cell.history_bytes));
}

std::size_t longer_edge(std::size_t edge, std::size_t axis_size) {
  return axis_size <= uncut_axis_size ? axis_size : std::min(2 * edge, axis_size);
}

/// Edge tiles are padded in the file; where that wastes much, all tiles get a little shorter.
std::size_t evened_edge(std::size_t edge, std::size_t axis_size) {
  const std::size_t count = (axis_size + edge - 1) / edge;
  const bool wastes_much =
      static_cast<double>(count * edge - axis_size) > most_padding * static_cast<double>(axis_size);
  return wastes_much ? (axis_size + count - 1) / count : edge;
}

}  // namespace

std::vector<std::size_t> choose_tile_shape(const std::vector<std::size_t>& grid_shape,
                                           const CellCost& cell) {
  double cell_count = 1;
  for (const std::size_t size : grid_shape) cell_count *= static_cast<double>(size);
  const double most_cells = size_leeway * wanted_cells(cell_count, cell);

  std::vector<std::size_t> shape(grid_shape.size(), 1);
  for (std::size_t cells = 1;;) {
    std::optional<std::size_t> shortest;
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      const std::size_t grown = cells / shape[axis] * longer_edge(shape[axis], grid_shape[axis]);
      if (grown == cells || static_cast<double>(grown) > most_cells) continue;
      if (!shortest || shape[axis] <= shape[*shortest]) shortest = axis;
    }
    if (!shortest) break;
    std::size_t& edge = shape[*shortest];
    cells /= edge;
    edge = longer_edge(edge, grid_shape[*shortest]);
    cells *= edge;
  }
  std::ranges::transform(shape, grid_shape, shape.begin(), evened_edge);
  return shape;
}

}  // namespace bifsweep
