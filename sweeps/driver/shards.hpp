#pragma once

#include "sweeps/job/job.hpp"
#include "sweeps/store/schema.hpp"

namespace bifsweep {

/// OUT.shard-K-of-N.h5 for OUT.h5. `index` is text, so that it can be a pattern.
std::string shard_path(const std::string& output, const std::string& index, std::size_t count);
std::string shard_path(const std::string& output, const Shard& shard);

/// The shards of `output` that are finished or begun, going by the names of files.
std::vector<Shard> shards_on_disk(const std::string& output);

/// The root attributes of a job's result, or of one of its shards.
Attributes result_attributes(const Job& job, const std::optional<Shard>& shard);

/// Which of `shard_count` shards computes a tile. Each run of that many tiles is dealt out from a
/// scrambled start, so that no shard is left with the costly columns of a grid.
std::size_t shard_of_tile(std::size_t tile, std::size_t shard_count);

/// In rising order.
std::vector<std::size_t> tiles_of_shard(const Shard& shard, std::size_t tile_count);

}  // namespace bifsweep
