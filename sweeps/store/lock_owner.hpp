#pragma once

#include <optional>
#include <string>

namespace bifsweep {

/// The process that a lock file names.
struct LockOwner {
  std::string host;
  long process = 0;  ///< 0 where the file names nobody.
  std::string began;
  std::string system;  ///< The boot and the container in which the process number has its meaning.
  bool is_hidden = false;  ///< The file may not be read by this user.

  static LockOwner self();
  /// Empty if there is no such file.
  static std::optional<LockOwner> read(const std::string& path);

  std::string text() const;
  /// Such as "process 42 on node7".
  std::string description() const;
  /// Whether `runs_here` can tell.
  bool is_local() const;
  /// A suspended process runs.
  bool runs_here() const;

  bool operator==(const LockOwner&) const = default;
};

}  // namespace bifsweep
