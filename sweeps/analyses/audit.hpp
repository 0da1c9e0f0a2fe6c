#pragma once

#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

/// What `audit` computes for each cell.
void add_audit_analyses(Analyses& analyses, const Job& job, const Execution& execution);

/// `consistency`, from the orbits and the fixed points.
std::unique_ptr<const Analysis> consistency_analysis(const Job& job, const Execution& execution);

}  // namespace bifsweep
