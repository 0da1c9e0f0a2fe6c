#pragma once

#include "sweeps/driver/plan.hpp"
#include "sweeps/driver/shards.hpp"
#include "sweeps/driver/sweep.hpp"

namespace bifsweep {

/// Throws InputError, with advice, unless the file of these tiles and its journal fit beside
/// `path`. `reusable` bytes of them are on the disk already.
void require_room(const Plan& plan, const Share& tiles, int compression, const std::string& path,
                  std::uint64_t reusable);

}  // namespace bifsweep
