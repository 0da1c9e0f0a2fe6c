#pragma once

#include <string>

namespace bifsweep {

/// A private folder that goes away with all that is in it.
class ScratchFolder {
 public:
  /// Its path is `stem` and six more letters. If it cannot be made, `errno` says why.
  explicit ScratchFolder(const std::string& stem);
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  bool exists() const { return exists_; }
  const std::string& path() const { return path_; }

 private:
  std::string path_;
  bool exists_;
};

}  // namespace bifsweep
