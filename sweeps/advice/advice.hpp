#pragma once

#include "sweeps/job/job.hpp"

namespace bifsweep {

/// What a finished sweep's orbits suggest about its options: that a step is too large for a scheme,
/// or that the samples show less than a turn or an unfinished transient. Each line gives options
/// that would work. It looks at a few cells, and solves the ODE only where those raise a doubt.
std::vector<std::string> advice_on(const Job& job, const ResultFile& file);

}  // namespace bifsweep
