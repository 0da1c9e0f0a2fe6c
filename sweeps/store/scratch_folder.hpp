#pragma once

#include <string>

#include "sweeps/store/cleanup.hpp"

namespace bifsweep {

/// A private folder that goes away with all that is in it.
class ScratchFolder {
 public:
  /// Its path is `stem` and six more letters. If it cannot be made, `errno` says why.
  explicit ScratchFolder(const std::string& stem);

  bool exists() const { return exists_; }
  const std::string& path() const { return path_; }

 private:
  std::string path_;
  bool exists_;
  Cleanup removal_;
};

}  // namespace bifsweep
