#include "tests/support/locations.hpp"

namespace bifsweep::testing {

std::string source_path(const std::string& relative) { return BIFSWEEP_SOURCE_DIR "/" + relative; }

std::string program_path() { return BIFSWEEP_PROGRAM; }

}  // namespace bifsweep::testing
