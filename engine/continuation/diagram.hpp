#pragma once

#include "engine/continuation/tracing/problem.hpp"
#include "engine/continuation/tracing/results.hpp"

namespace bifsweep::continuation {

/// The result does not depend on how `parallel_for` shares out the work.
Diagram compute_diagram(const Problem& problem, const ParallelFor& parallel_for = one_by_one);

}  // namespace bifsweep::continuation
