#pragma once

#include "engine/limit_sets/period/orbit_end.hpp"
#include "engine/stepping/sampling/events.hpp"

namespace bifsweep {

struct ReturnSettings {
  std::int64_t patience = EventRequest().patience;
  bool interpolates = true;  ///< Whether there is anything between the system's steps.
  /// Whether the times between samples must repeat too, as where the time is part of the state.
  bool is_timed = false;
};

/// The period of the samples at events. Between a scheme's steps there is no exact return map to
/// solve, so the samples must repeat over a long stretch, within the error of their interpolation,
/// be far from repeating sooner, and show no sign of leaving. Every cycle is reported as stable.
std::unique_ptr<const EndFinder> return_search(std::shared_ptr<const EventRecorder> recorder,
                                               const ReturnSettings& settings);

}  // namespace bifsweep
