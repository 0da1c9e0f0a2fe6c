#pragma once

#include "tests/support/locations.hpp"

namespace bifsweep::testing {

/// The option for a model of tests/data/cases, after a space.
inline std::string model_option(const std::string& name) {
  return " --model " + source_path("tests/data/cases/" + name + ".ode");
}

}  // namespace bifsweep::testing
