#pragma once

#include "sweeps/job/job.hpp"

namespace bifsweep {

/// Takes the names of the model's `set` lines out of a `--set`, and returns their assignments.
/// What else they hold, such as the options of XPPAUT's windows, is named in the job's notes.
std::vector<Assignment> take_named_sets(Setting& setting, const std::vector<std::string>& names,
                                        Job& job);

}  // namespace bifsweep
