#pragma once

#include "engine/events/events.hpp"
#include "engine/period/orbit_end.hpp"

namespace bifsweep {

/// The period of the samples at events. Between a scheme's steps there is no exact return map to
/// solve, so the samples must repeat over a long stretch, within the error of their interpolation,
/// and be far from repeating sooner. Every cycle is reported as stable. Of `settings`, the patience
/// and whether the degree is 0 are used.
std::unique_ptr<const EndFinder> return_search(std::shared_ptr<const EventRecorder> recorder,
                                               const EventRequest& settings);

}  // namespace bifsweep
