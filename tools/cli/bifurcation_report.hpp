#pragma once

#include "sweeps/store/result_file.hpp"

// With `shows_infeasible` these include what lies where a population is negative.

namespace bifsweep {

/// The table of a `continue` result's points, then what each scheme does to the ODE's.
std::string bifurcation_table(const ResultFile& file, bool shows_infeasible = false);

/// How many branches or curves it has, and its warnings.
std::string continuation_summary(const ResultFile& file, bool shows_infeasible = false);

}  // namespace bifsweep
