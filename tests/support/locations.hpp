#pragma once

#include <string>

namespace bifsweep::testing {

/// The path of a file of the source tree.
std::string source_path(const std::string& relative);

/// The path of the built program.
std::string program_path();

}  // namespace bifsweep::testing
