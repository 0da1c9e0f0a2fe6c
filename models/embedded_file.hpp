#pragma once

#include <string_view>

namespace bifsweep {

/// A text file that is built into the program.
struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

}  // namespace bifsweep
