#include "sweeps/version.hpp"

namespace bifsweep {

const char* program_version() { return BIFSWEEP_VERSION; }

}  // namespace bifsweep
