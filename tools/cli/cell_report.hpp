#pragma once

#include "sweeps/store/result_file.hpp"

namespace bifsweep {

/// The equilibria and each scheme's fixed points, with their spectra and stability, as tables.
/// Empty unless the file has one cell.
std::string points_of_single_cell(const ResultFile& file, bool shows_infeasible);

}  // namespace bifsweep
