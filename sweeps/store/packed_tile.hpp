#pragma once

#include <memory>
#include <string_view>

#include "sweeps/store/layout.hpp"

namespace bifsweep {

/// One HDF5 chunk, byte for byte as it is stored.
struct Chunk {
  std::size_t dataset = 0;
  std::vector<std::size_t> offset;
  std::string_view bytes;
  std::shared_ptr<const void> owner;  ///< Of the bytes, which may lie in a tile's own values.

  void assign(std::string own_bytes);
};

/// A tile made ready for the file, so that little is left for the one thread that writes.
struct PackedTile {
  std::size_t index = 0;
  int compression = 0;
  std::uint32_t checksum = 0;  ///< Of its values, where they are to be checked later.
  /// Without those that hold only absent values.
  std::vector<Chunk> chunks;
  /// For each dataset with flags and each scheme: how often each flag but the absent one occurs,
  /// and then how many values are not absent.
  std::vector<std::size_t> tallies;

  std::size_t byte_count() const;
};

/// The tile's chunks, not compressed. Padding along a dimension that grows makes no difference.
PackedTile pack(const Layout& layout, TileResult tile);

/// Changes the chunks to a deflate level (HDF5's shuffle and deflate filters), or to none with 0.
void set_compression(const Layout& layout, PackedTile& tile, int level);

/// CRC-32, continued from `previous`.
std::uint32_t checksum(std::string_view bytes, std::uint32_t previous = 0);
/// Of the places and values of a tile that is not compressed.
std::uint32_t checksum(const PackedTile& tile);

}  // namespace bifsweep
