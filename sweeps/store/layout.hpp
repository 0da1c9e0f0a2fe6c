#pragma once

#include "sweeps/store/schema.hpp"
#include "sweeps/store/tile.hpp"

namespace bifsweep {

/// How one dataset of a grid is cut into chunks: by scheme, by tile, and by each step along a
/// dimension that grows.
struct DatasetLayout {
  DatasetSpec spec;
  bool per_scheme = false;
  std::vector<std::size_t> shape;  ///< With 1 for a dimension that grows.
  std::vector<bool> grows;
  std::vector<std::size_t> chunk_shape;
  std::size_t first_inner = 0;  ///< The first dimension after the axes.

  std::size_t scheme_count() const { return per_scheme ? shape.front() : 1; }
  std::size_t value_size() const;
  /// The part of the dataset that belongs to a tile.
  Slab slab(const Slab& tile, const std::vector<std::size_t>& inner_shape) const;
};

/// Where a grid's values lie in its file.
struct Layout {
  Tiling tiling;
  std::vector<DatasetLayout> datasets;

  explicit Layout(const Schema& schema);

  /// With `room` places along each dimension that grows.
  double bytes_per_cell(std::size_t room) const;
  /// Of one tile, likewise.
  std::size_t chunk_count(std::size_t room) const;
  std::size_t largest_chunk_bytes() const;
};

}  // namespace bifsweep
