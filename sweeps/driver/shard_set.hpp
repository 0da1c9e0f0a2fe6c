#pragma once

#include <string>
#include <vector>

namespace bifsweep {

/// The paths in the order of their shards. Throws InputError, in one line that names every fault,
/// unless they are all the shards of one job, each once.
std::vector<std::string> ordered_shards(const std::vector<std::string>& paths);

}  // namespace bifsweep
