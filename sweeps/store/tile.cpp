#include "sweeps/store/tile.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace bifsweep {
namespace {

std::size_t product(const std::vector<std::size_t>& sizes) {
  return std::accumulate(sizes.begin(), sizes.end(), std::size_t{1}, std::multiplies<>());
}

std::size_t tiles_along(const Tiling& tiling, std::size_t axis) {
  return (tiling.grid_shape[axis] + tiling.tile_shape[axis] - 1) / tiling.tile_shape[axis];
}

}  // namespace

std::size_t Slab::size() const { return product(count); }

std::size_t Tiling::cell_count() const { return product(grid_shape); }

std::size_t Tiling::tile_count() const {
  std::size_t count = 1;
  for (std::size_t axis = 0; axis < grid_shape.size(); ++axis) count *= tiles_along(*this, axis);
  return count;
}

Slab Tiling::tile(std::size_t index) const {
  Slab slab{grid_shape, grid_shape};
  for (std::size_t axis = grid_shape.size(); axis-- > 0;) {
    slab.offset[axis] = index % tiles_along(*this, axis) * tile_shape[axis];
    slab.count[axis] = std::min(tile_shape[axis], grid_shape[axis] - slab.offset[axis]);
    index /= tiles_along(*this, axis);
  }
  return slab;
}

}  // namespace bifsweep
