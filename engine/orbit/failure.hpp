#pragma once

#include "engine/expr/tape.hpp"
#include "engine/orbit/status.hpp"

namespace bifsweep {

/// Why an output of the tape is not finite. An overflow is divergence even where it ends as a NaN,
/// as in infinity - infinity; a pole that is hit exactly is undefined even though it gives
/// infinity.
OrbitStatus cause_of_failure(const Tape& tape, std::span<const double> inputs);

}  // namespace bifsweep
