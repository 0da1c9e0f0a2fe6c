#pragma once

#include <functional>

#include "sweeps/driver/shards.hpp"
#include "sweeps/store/packed_tile.hpp"

namespace bifsweep {

/// Calls `produce` for each tile on any thread of `with_threads`, and `consume` on one at a time,
/// in the order of `tiles`. At most `in_flight` tiles exist at once. The first exception ends it
/// all.
void stream_tiles(const Share& tiles, std::size_t in_flight,
                  const std::function<PackedTile(std::size_t)>& produce,
                  const std::function<void(const PackedTile&)>& consume);

}  // namespace bifsweep
