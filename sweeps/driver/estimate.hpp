#pragma once

#include "sweeps/driver/plan.hpp"
#include "sweeps/driver/sweep.hpp"

namespace bifsweep {

/// Throws InputError, with advice, unless the file of these tiles fits beside `path`, `copies`
/// times over. `reusable` bytes of that are on the disk already.
void require_room(const Plan& plan, const std::vector<std::size_t>& tiles, int compression,
                  const std::string& path, int copies, std::uint64_t reusable);

}  // namespace bifsweep
