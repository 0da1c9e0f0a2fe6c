#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace bifsweep {

/// A box of indices.
struct Slab {
  std::vector<std::size_t> offset;
  std::vector<std::size_t> count;

  std::size_t size() const;
};

/// A grid cut into equal boxes, numbered with the last axis fastest. Those at the far edges are
/// cut short. A grid with no axes has one tile of one cell.
struct Tiling {
  std::vector<std::size_t> grid_shape;
  std::vector<std::size_t> tile_shape;

  std::size_t cell_count() const;
  std::size_t tile_count() const;
  Slab tile(std::size_t index) const;
};

/// One dataset's values over one tile, in the dataset's order of dimensions.
struct Block {
  /// The sizes of the dimensions after the axes. One that grows has the size this tile needs.
  std::vector<std::size_t> inner_shape;
  std::variant<std::vector<double>, std::vector<std::int8_t>, std::vector<std::int32_t>> values;
};

struct TileResult {
  std::size_t index = 0;
  std::vector<Block> blocks;  ///< One for each of the schema's datasets, in their order.
};

}  // namespace bifsweep
