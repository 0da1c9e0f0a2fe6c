#pragma once

#include <functional>

#include "engine/lazy.hpp"

namespace bifsweep {

/// Calls `work` with each number below `count`, sharing them with any of the sweep's threads that
/// have no tile. It is for analyses whose single cells take milliseconds.
void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& work);

}  // namespace bifsweep
