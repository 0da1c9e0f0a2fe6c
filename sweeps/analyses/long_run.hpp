#pragma once

#include "sweeps/analyses/analysis.hpp"

namespace bifsweep {

class ResultFile;

/// `orbit`, `status` and `went_negative`, with samples at maxima, on a section or by a strobe;
/// `sample_time` and `record_status` go with them.
std::unique_ptr<const Analysis> recording_analysis(const Job& job, const Execution& execution);

/// `minimum`, `maximum`, `mean` and `turn_time`.
std::unique_ptr<const Analysis> extremes_analysis(const Job& job, const Execution& execution);

/// `rotation_number`, for a model with angles. It follows `period` and `turn_time`.
std::unique_ptr<const Analysis> rotation_analysis(const Job& job, const Execution& execution);

/// Those of `extremes`, `period`, `lyapunov` and `basins` that the job wants. They follow an orbit
/// beyond its samples, and what they see there goes into `status` and `went_negative` too.
void add_long_run_analyses(Analyses& analyses, const Job& job, const Execution& execution);

/// Finds the attractors of the whole grid and labels each cell with its own.
void label_basins(const Job& job, ResultFile& file);

}  // namespace bifsweep
