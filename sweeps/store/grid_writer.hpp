#pragma once

#include <map>

#include "sweeps/store/packed_tile.hpp"
#include "sweeps/store/result_file.hpp"

namespace bifsweep {

/// Streams tiles into a result file. The same tiles in the same order give the same bytes.
class GridWriter {
 public:
  /// Adds the schema's dimensions and datasets to an empty file.
  GridWriter(ResultFile& file, const Schema& schema, const Layout& layout, int compression);

  void write(const PackedTile& tile);
  /// Stores how often each flag occurs in the tiles that were written.
  void finish();

 private:
  void make_room(const Chunk& chunk);

  ResultFile& file_;
  const Layout& layout_;
  std::map<std::string, std::size_t> rooms_;  ///< The sizes of the dimensions that grow.
  std::vector<std::size_t> tallies_;
  std::size_t cell_count_ = 0;
};

}  // namespace bifsweep
