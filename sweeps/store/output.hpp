#pragma once

#include <functional>

#include "sweeps/store/result_file.hpp"

namespace bifsweep {

/// Writes a result that is made in one piece. It claims `path` first, so that an output that is
/// unwritable, in use, or another job's (unless `force`) is refused before any work. Then `fill`
/// computes into a new file, which gets its name only once it is whole. Returns false, without
/// calling `fill`, if the file already holds this very job and `force` is off.
bool write_result(const std::string& path, const Attributes& attributes, bool force,
                  const std::function<void(ResultFile&)>& fill);

}  // namespace bifsweep
