#pragma once

#include "sweeps/store/result_file.hpp"

namespace bifsweep {

/// The branches of periodic orbits of a `continue --cycles` result: where each begins and ends, and
/// where it is stable. Then what each scheme makes of the stable ones. Empty for any other result.
std::string cycle_report(const ResultFile& file);

/// How many such branches it has.
std::size_t cycle_branch_count(const ResultFile& file);

}  // namespace bifsweep
