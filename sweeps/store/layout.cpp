#include "sweeps/store/layout.hpp"

#include <algorithm>
#include <stdexcept>

namespace bifsweep {
namespace {

constexpr std::size_t most_chunk_values = 1 << 19;

const Dimension& dimension_of(const Schema& schema, const std::string& name) {
  const auto found = std::ranges::find(schema.dimensions, name, &Dimension::name);
  if (found == schema.dimensions.end()) throw std::logic_error("undeclared dimension " + name);
  return *found;
}

DatasetLayout lay_out(const Schema& schema, const Tiling& tiling, const DatasetSpec& spec) {
  DatasetLayout layout{.spec = spec};
  layout.per_scheme = !spec.dimensions.empty() && spec.dimensions.front() == "scheme";
  for (const std::string& name : spec.dimensions) {
    const Dimension& dimension = dimension_of(schema, name);
    layout.shape.push_back(dimension.grows ? 1 : dimension.size);
    layout.grows.push_back(dimension.grows);
  }

  std::vector<std::size_t>& chunk = layout.chunk_shape;
  chunk = tiling.tile_shape;
  if (layout.per_scheme) chunk.insert(chunk.begin(), 1);
  layout.first_inner = chunk.size();
  for (std::size_t inner = layout.first_inner; inner < layout.shape.size(); ++inner) {
    chunk.push_back(std::max<std::size_t>(1, layout.shape[inner]));
  }
  if (layout.first_inner < chunk.size()) {  // Very long orbits are cut along their samples.
    const std::size_t pieces = (Slab{{}, chunk}.size() - 1) / most_chunk_values + 1;
    chunk[layout.first_inner] = (chunk[layout.first_inner] - 1) / pieces + 1;
  }
  return layout;
}

}  // namespace

std::size_t DatasetLayout::value_size() const {
  if (spec.type == ValueType::int8) return 1;
  return spec.type == ValueType::int32 ? 4 : 8;
}

Slab DatasetLayout::slab(const Slab& tile, const std::vector<std::size_t>& inner_shape) const {
  Slab part = tile;
  if (per_scheme) {
    part.offset.insert(part.offset.begin(), 0);
    part.count.insert(part.count.begin(), scheme_count());
  }
  part.count.insert(part.count.end(), inner_shape.begin(), inner_shape.end());
  part.offset.resize(part.count.size());
  return part;
}

Layout::Layout(const Schema& schema) : tiling{{}, schema.tile_shape} {
  for (const std::string& axis : schema.axes) {
    tiling.grid_shape.push_back(dimension_of(schema, axis).size);
  }
  tiling.tile_shape.resize(schema.axes.size(), 1);
  for (const DatasetSpec& spec : schema.datasets) datasets.push_back(lay_out(schema, tiling, spec));
}

double Layout::bytes_per_cell(std::size_t room) const {
  double total = 0;
  for (const DatasetLayout& dataset : datasets) {
    auto bytes = static_cast<double>(dataset.value_size() * dataset.scheme_count());
    for (std::size_t inner = dataset.first_inner; inner < dataset.shape.size(); ++inner) {
      bytes *= static_cast<double>(dataset.grows[inner] ? room : dataset.shape[inner]);
    }
    total += bytes;
  }
  return total;
}

std::size_t Layout::chunk_count(std::size_t room) const {
  std::size_t count = 0;
  for (const DatasetLayout& dataset : datasets)
    count += dataset.scheme_count() * (std::ranges::count(dataset.grows, true) > 0 ? room : 1);
  return count;
}

std::size_t Layout::largest_chunk_bytes() const {
  std::size_t largest = 0;
  for (const DatasetLayout& dataset : datasets)
    largest = std::max(largest, dataset.value_size() * Slab{{}, dataset.chunk_shape}.size());
  return largest;
}

}  // namespace bifsweep
