#include "sweeps/store/grid_writer.hpp"

#include <algorithm>

#include "models/text.hpp"

namespace bifsweep {

GridWriter::GridWriter(ResultFile& file, const Schema& schema, const Layout& layout,
                       int compression)
    : file_(file), layout_(layout) {
  file.set_attribute("axes", listed(schema.axes, " "));
  for (Dimension dimension : schema.dimensions) {
    if (dimension.grows) dimension.size = rooms_[dimension.name] = 1;
    file.add_dimension(dimension);
  }
  for (const DatasetLayout& dataset : layout.datasets) {
    file.add_dataset(dataset.spec, dataset.chunk_shape, compression);
    if (dataset.spec.flags.empty()) continue;
    tallies_.resize(tallies_.size() + dataset.scheme_count() * (dataset.spec.flags.size() + 1));
  }
}

void GridWriter::make_room(const Chunk& chunk) {
  const DatasetLayout& dataset = layout_.datasets[chunk.dataset];
  for (std::size_t inner = dataset.first_inner; inner < dataset.shape.size(); ++inner) {
    const std::string& name = dataset.spec.dimensions[inner];
    if (!dataset.grows[inner] || chunk.offset[inner] < rooms_[name]) continue;
    rooms_[name] = chunk.offset[inner] + 1;
    file_.grow(name, rooms_[name]);
  }
}

void GridWriter::write(const PackedTile& tile) {
  // The furthest chunks come last, so that going backwards grows a dimension in few steps.
  std::for_each(tile.chunks.rbegin(), tile.chunks.rend(), [&](auto& chunk) { make_room(chunk); });
  for (const Chunk& chunk : tile.chunks) {
    file_.write_chunk(layout_.datasets[chunk.dataset].spec.name, chunk.offset, chunk.bytes);
  }
  std::ranges::transform(tallies_, tile.tallies, tallies_.begin(), std::plus<>());
  cell_count_ += layout_.tiling.tile(tile.index).size();
}

void GridWriter::finish() {
  auto tally = tallies_.begin();
  for (const DatasetLayout& dataset : layout_.datasets) {
    const std::vector<Flag>& flags = dataset.spec.flags;
    if (flags.empty()) continue;
    std::vector<std::size_t> shape = file_.shape(dataset.spec.name);
    std::fill_n(shape.begin(), dataset.first_inner, 1);
    const std::size_t value_count = cell_count_ * Slab{{}, shape}.size();
    const auto absent = std::ranges::find(flags, dataset.spec.absent, &Flag::value);

    FlagCounts counts;
    for (std::size_t scheme = 0; scheme < dataset.scheme_count(); ++scheme) {
      auto& row = counts.emplace_back(tally, tally + std::ssize(flags));
      tally += std::ssize(flags);
      if (absent != flags.end()) row[absent - flags.begin()] = value_count - *tally;
      ++tally;
    }
    file_.set_flag_counts(dataset.spec.name, counts);
  }
}

}  // namespace bifsweep
