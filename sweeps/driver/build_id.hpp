#pragma once

#include <string>

namespace bifsweep {

/// All that a cell's bits depend on besides its job, as in "0.1.0, code 5f3a09c1, functions
/// 77b2e04d". Tiles from builds that differ in it must not be put together unawares.
const std::string& build_id();

/// Of the sources that compute, and of the compiler and libraries that they were built with.
/// The build generates this function.
const char* source_digest();

}  // namespace bifsweep
