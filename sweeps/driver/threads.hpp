#pragma once

#include <functional>

namespace bifsweep {

/// Calls `work`, whose parallel loops then have `count` threads, this one among them. All share
/// this thread's `Monitor`. If the system grants fewer, it does with fewer and remarks on it.
void with_threads(int count, const std::function<void()>& work);

}  // namespace bifsweep
