#pragma once

#include "sweeps/store/result_file.hpp"

namespace bifsweep {

/// Each attractor's kind, place and share of the grid; empty for a file without basins.
std::string attractor_table(const ResultFile& file);

}  // namespace bifsweep
