#pragma once

#include <mutex>
#include <optional>

#include "engine/stepping/status.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {

/// Why an output of the tape is not finite. An overflow is divergence even where it ends as a NaN,
/// as in infinity - infinity; a pole that is hit exactly is undefined even though it gives
/// infinity.
OrbitStatus cause_of_failure(const Tape& tape, std::span<const double> inputs);

/// Tells why a kernel's step failed. Most never do, so its tape is made on first use.
class StepFailures {
 public:
  StepFailures(State inputs, State state, State next)
      : inputs_(std::move(inputs)), state_(std::move(state)), next_(std::move(next)) {}

  /// `values` are the inputs, then the state before the step. Safe in several threads.
  OrbitStatus cause(std::span<const double> values) const;

 private:
  State inputs_;
  State state_;
  State next_;
  mutable std::once_flag is_made_;
  mutable std::optional<Tape> tape_;
};

}  // namespace bifsweep
