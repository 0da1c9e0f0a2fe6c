#pragma once

#include "sweeps/job/job.hpp"
#include "sweeps/store/schema.hpp"
#include "sweeps/store/tile.hpp"

namespace bifsweep {

/// OUT.shard-K-of-N.h5 for OUT.h5. `index` is text, so that it can be a pattern.
std::string shard_path(const std::string& output, const std::string& index, std::size_t count);
std::string shard_path(const std::string& output, const Shard& shard);

/// The shard that a file is named as, if any.
std::optional<Shard> shard_in_name(const std::string& path);

/// The shards of `output` that are finished or begun, going by the names of files.
std::vector<Shard> shards_on_disk(const std::string& output);

/// Rising numbers, with each run of them as one word: "0-3", "7".
std::vector<std::string> ranges_of(const std::vector<std::size_t>& numbers);

/// The root attributes of a job's result, or of one of its shards.
Attributes result_attributes(const Job& job, const std::optional<Shard>& shard);

/// Which of `shard_count` shards computes a tile. Each run of that many tiles is dealt out from a
/// scrambled start, so that no shard is left with the costly columns of a grid.
std::size_t shard_of_tile(std::size_t tile, std::size_t shard_count);

/// The tiles of one shard, in rising order. A grid may have too many to list.
struct Share {
  Tiling tiling;
  Shard shard;

  std::size_t size() const;
  std::size_t operator[](std::size_t turn) const;
  std::size_t cell_count() const;
};

}  // namespace bifsweep
