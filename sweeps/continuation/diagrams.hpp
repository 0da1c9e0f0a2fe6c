#pragma once

#include "engine/continuation/comparison.hpp"
#include "engine/continuation/feasibility.hpp"
#include "engine/continuation/scheme_cycles.hpp"
#include "sweeps/job/job.hpp"

namespace bifsweep {

struct SchemeDiagram {
  continuation::Diagram diagram;
  double automatic_q = not_a_number;
  /// With the ODE's points. Empty for `ode` itself and for a model that is a map.
  std::vector<continuation::Match> matches;
  std::vector<continuation::SchemeCycle> cycles;
};

struct Diagrams {
  continuation::Feasibility feasibility;
  std::vector<SchemeDiagram> schemes;  ///< In the job's order.
  /// The ODE's, whether or not it is among the schemes. Absent for a model that is a map.
  std::optional<continuation::Diagram> of_ode;
};

/// Throws InputError unless the job is one that `compute_diagrams` can do.
void check_continuation(const Job& job);

/// For a job that has passed that check. Schemes, seeds and branches are all tasks. The result does
/// not depend on the threads.
Diagrams compute_diagrams(const Job& job, const Execution& execution);

}  // namespace bifsweep
