#pragma once

#include "sweeps/store/result_file.hpp"

namespace bifsweep {

/// What an audit found, for a person: in full for one cell, in outline for a grid.
std::string audit_report(const ResultFile& file);

}  // namespace bifsweep
