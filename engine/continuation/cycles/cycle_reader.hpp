#pragma once

#include "engine/continuation/cycles/orbit_curve.hpp"
#include "engine/continuation/tracing/tracer.hpp"

namespace bifsweep::continuation {

/// The parameters and the one state by which a periodic orbit is listed.
Solution solution_of(const Collocation& equations, const Vector& point);

Cycle read_cycle(const OrbitCurve& curve, const Node& node);

/// Some of its cycles have their shapes.
CycleBranch read_branch(const OrbitCurve& curve, Path path);

/// The cycle of no size at a Hopf point.
Cycle cycle_at_hopf(const Setting& setting, const Bifurcation& point);

/// The same orbit, run through twice.
Cycle run_twice(Cycle cycle);

}  // namespace bifsweep::continuation
