#pragma once

#include "tests/support/reference.hpp"

namespace bifsweep::testing {

/// A file of the source tree.
Json read_json(const std::string& relative_path);

}  // namespace bifsweep::testing
