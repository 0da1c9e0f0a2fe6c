#pragma once

#include "sweeps/store/result_file.hpp"

namespace bifsweep {

/// As `ResultFile::flag_counts`, but a dataset over equilibria or fixed points counts only those
/// that are feasible.
FlagCounts feasible_counts(const ResultFile& file, const DatasetSpec& spec);

}  // namespace bifsweep
