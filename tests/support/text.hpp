#pragma once

#include <string>

namespace bifsweep::testing {

inline bool has(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace bifsweep::testing
