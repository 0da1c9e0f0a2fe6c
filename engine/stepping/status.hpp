#pragma once

#include <cstdint>

namespace bifsweep {

/// How an orbit ended. The values are those of a result file's `status`.
enum class OrbitStatus : std::int8_t { not_computed, bounded, diverged, undefined };

}  // namespace bifsweep
