#include "sweeps/store/packed_tile.hpp"

#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <span>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

template <class Value>
Value absent_value(const DatasetSpec& spec) {
  if constexpr (std::is_floating_point_v<Value>) return not_a_number;
  return static_cast<Value>(spec.absent);
}

template <class Value>
bool all_absent(std::span<const Value> values, Value absent) {
  if constexpr (std::is_floating_point_v<Value>) {
    return std::ranges::all_of(values, [](Value value) { return std::isnan(value); });
  }
  return std::ranges::all_of(values, [&](Value value) { return value == absent; });
}

template <class Value>
std::string_view bytes_of(std::span<const Value> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

/// Evenly spaced runs of values that are adjacent both in a tile's block and in a chunk.
struct Runs {
  std::size_t from;
  std::size_t to;
  std::size_t length;
  std::size_t count = 1;
  std::size_t from_gap = 0;
  std::size_t to_gap = 0;
};

/// Most runs are the few values of one point, for which a loop of unknown length is slow.
template <std::size_t Length = 1, class Value>
void copy_runs(const Value* block, Value* chunk, Runs runs) {
  constexpr std::size_t longest_unrolled = 5;
  if constexpr (Length <= longest_unrolled) {
    if (runs.length != Length) return copy_runs<Length + 1>(block, chunk, runs);
  }
  const std::size_t bytes = (Length <= longest_unrolled ? Length : runs.length) * sizeof(Value);
  for (std::size_t k = 0; k < runs.count; ++k)
    std::memcpy(chunk + runs.to + k * runs.to_gap, block + runs.from + k * runs.from_gap, bytes);
}

/// Calls `copy` with the runs that take the box `part` of an array of `shape` to the origin of a
/// chunk.
template <class Copy>
void for_all_runs(const std::vector<std::size_t>& shape, const Slab& part,
                  const std::vector<std::size_t>& chunk_shape, const Copy& copy) {
  std::vector<std::size_t> from_stride(shape.size());
  std::vector<std::size_t> to_stride(shape.size());
  std::size_t from = 0;
  std::size_t run = 1;
  std::size_t outer = shape.size();
  for (std::size_t at = shape.size(), from_step = 1, to_step = 1; at-- > 0;) {
    from_stride[at] = from_step;
    to_stride[at] = to_step;
    from += part.offset[at] * from_step;
    if (outer == at + 1 && from_step == run && to_step == run) run *= part.count[--outer];
    from_step *= shape[at];
    to_step *= chunk_shape[at];
  }
  // The last dimension that has several runs gets a loop of its own, since runs may be short.
  while (outer > 0 && part.count[outer - 1] == 1) --outer;
  if (outer == 0) return copy({from, 0, run});
  const std::size_t row = part.count[--outer];
  std::vector<std::size_t> place(outer);
  for (std::size_t to = 0, left = part.size() / (run * row); left > 0; --left) {
    copy({from, to, run, row, from_stride[outer], to_stride[outer]});
    for (std::size_t at = outer; at-- > 0;) {
      from += from_stride[at];
      to += to_stride[at];
      if (++place[at] < part.count[at]) break;
      from -= place[at] * from_stride[at];
      to -= place[at] * to_stride[at];
      place[at] = 0;
    }
  }
}

/// Without bytes if all its values are absent, and without an owner if they are `values`' own.
template <class Value>
Chunk cut_chunk(std::span<const Value> values, const Tiling& chunks, const Slab& part,
                Value absent) {
  const std::size_t size = Slab{{}, chunks.tile_shape}.size();
  std::span<const Value> content;
  std::shared_ptr<Value[]> copy;  // NOLINT(*-avoid-c-arrays): a vector would be filled twice.
  for_all_runs(chunks.grid_shape, part, chunks.tile_shape, [&](const Runs& runs) {
    if (runs.length == size) {
      content = values.subspan(runs.from, size);
      return;
    }
    if (!copy) {
      copy.reset(new Value[size]);
      content = {copy.get(), size};
      if (part.size() < size) std::fill_n(copy.get(), size, absent);
    }
    copy_runs(values.data(), copy.get(), runs);
  });
  if (all_absent(content, absent)) return {};
  Chunk chunk;
  chunk.bytes = bytes_of(content);
  chunk.owner = std::move(copy);
  return chunk;
}

/// In blocks of a fixed size, which the compiler makes a few vector instructions.
template <class Value>
std::size_t count_of(std::span<const Value> values, int wanted) {
  constexpr std::size_t block = 128;
  const auto value = static_cast<Value>(wanted);
  std::size_t total = 0;
  for (; values.size() >= block; values = values.subspan(block)) {
    std::uint8_t count = 0;
    for (std::size_t i = 0; i < block; ++i) count += values[i] == value ? 1 : 0;
    total += count;
  }
  return total + std::ranges::count(values, value);
}

template <class Value>
void tally(const DatasetLayout& dataset, std::span<const Value> values,
           std::vector<std::size_t>& tallies) {
  const std::vector<Flag>& flags = dataset.spec.flags;
  const std::size_t share = values.size() / dataset.scheme_count();
  for (std::size_t scheme = 0; scheme < dataset.scheme_count(); ++scheme) {
    std::vector<std::size_t> row(flags.size() + 1);
    const auto own = values.subspan(scheme * share, share);
    for (std::size_t k = 0; k < flags.size(); ++k) {
      if (flags[k].value != dataset.spec.absent) row[k] = count_of(own, flags[k].value);
    }
    row.back() = share - count_of(own, dataset.spec.absent);
    tallies.insert(tallies.end(), row.begin(), row.end());
  }
}

template <class Value>
void pack_block(const DatasetLayout& dataset, std::size_t number, const Slab& slab,
                std::span<const Value> values, PackedTile& packed) {
  if (values.size() != slab.size() || sizeof(Value) != dataset.value_size()) {
    throw std::logic_error("a tile does not fit the dataset " + dataset.spec.name);
  }
  const Tiling chunks{slab.count, dataset.chunk_shape};
  for (std::size_t index = 0; index < chunks.tile_count(); ++index) {
    Slab part = chunks.tile(index);
    Chunk chunk = cut_chunk(values, chunks, part, absent_value<Value>(dataset.spec));
    if (chunk.bytes.empty()) continue;
    std::ranges::transform(part.offset, slab.offset, part.offset.begin(), std::plus<>());
    packed.chunks.push_back({number, std::move(part.offset), chunk.bytes, std::move(chunk.owner)});
  }
  if constexpr (std::is_integral_v<Value>) {
    if (!dataset.spec.flags.empty()) tally(dataset, values, packed.tallies);
  }
}

/// HDF5's shuffle filter is the transpose of the matrix that has a row of bytes for each value.
std::string transposed(std::string_view bytes, std::size_t columns) {
  std::string result(bytes.size(), '\0');
  const std::size_t rows = bytes.size() / columns;
  for (std::size_t column = 0; column < columns; ++column) {
    for (std::size_t row = 0; row < rows; ++row) {
      result[column * rows + row] = bytes[row * columns + column];
    }
  }
  return result;
}

const Bytef* zlib_bytes(std::string_view bytes) {
  return reinterpret_cast<const Bytef*>(bytes.data());
}

std::string deflated(const std::string& bytes, int level) {
  uLongf size = compressBound(bytes.size());
  std::string result(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(result.data()), &size, zlib_bytes(bytes), bytes.size(),
                level) != Z_OK) {
    throw std::bad_alloc();
  }
  return result.substr(0, size);
}

std::string inflated(std::string_view bytes, uLongf size) {
  std::string result(size, '\0');
  if (uncompress(reinterpret_cast<Bytef*>(result.data()), &size, zlib_bytes(bytes), bytes.size()) !=
      Z_OK) {
    throw std::runtime_error("a saved tile cannot be decompressed");
  }
  return result;
}

}  // namespace

void Chunk::assign(std::string own_bytes) {
  const auto text = std::make_shared<const std::string>(std::move(own_bytes));
  bytes = *text;
  owner = text;
}

std::size_t PackedTile::byte_count() const {
  std::size_t count = 0;
  for (const Chunk& chunk : chunks) count += chunk.bytes.size();
  return count;
}

PackedTile pack(const Layout& layout, TileResult tile) {
  const auto blocks = std::make_shared<const std::vector<Block>>(std::move(tile.blocks));
  PackedTile packed{.index = tile.index};
  const Slab cells = layout.tiling.tile(tile.index);
  for (std::size_t number = 0; number < layout.datasets.size(); ++number) {
    const DatasetLayout& dataset = layout.datasets[number];
    const Block& block = blocks->at(number);
    const Slab slab = dataset.slab(cells, block.inner_shape);
    std::visit(
        [&](const auto& values) { pack_block(dataset, number, slab, std::span(values), packed); },
        block.values);
  }
  for (Chunk& chunk : packed.chunks) {
    if (!chunk.owner) chunk.owner = blocks;
  }
  return packed;
}

void set_compression(const Layout& layout, PackedTile& tile, int level) {
  if (tile.compression == level) return;
  for (Chunk& chunk : tile.chunks) {
    throw_if_stopped();
    const DatasetLayout& dataset = layout.datasets[chunk.dataset];
    if (dataset.shape.empty()) continue;  // HDF5 has no filters for a scalar.
    const std::size_t count = Slab{{}, dataset.chunk_shape}.size();
    if (tile.compression != 0) {
      chunk.assign(transposed(inflated(chunk.bytes, count * dataset.value_size()), count));
    }
    if (level != 0) chunk.assign(deflated(transposed(chunk.bytes, dataset.value_size()), level));
  }
  tile.compression = level;
}

std::uint32_t checksum(std::string_view bytes, std::uint32_t previous) {
  if (bytes.empty()) return previous;
  return static_cast<std::uint32_t>(crc32_z(previous, zlib_bytes(bytes), bytes.size()));
}

std::uint32_t checksum(const PackedTile& tile) {
  std::uint32_t sum = 0;
  for (const Chunk& chunk : tile.chunks) {
    sum = checksum(bytes_of(std::span(&chunk.dataset, 1)), sum);
    sum = checksum(chunk.bytes, checksum(bytes_of(std::span(chunk.offset)), sum));
  }
  return sum;
}

}  // namespace bifsweep
