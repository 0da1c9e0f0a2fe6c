#pragma once

#include "sweeps/store/cleanup.hpp"
#include "sweeps/store/files.hpp"
#include "sweeps/store/lock_owner.hpp"
#include "sweeps/store/ticker.hpp"

namespace bifsweep {

/// The sole right to write an output, across machines, on file systems with no locks. It rests on
/// exclusive creation of OUTPUT.lock, which names its owner and is touched every second.
class LockFile {
 public:
  /// Takes over from an owner that has died. Throws InputError if the owner lives, or if the
  /// folder cannot be written.
  explicit LockFile(const std::string& output);

  /// False if this process was suspended for so long that another machine took over.
  bool is_held() const;

  /// Whether a process seems to be at work on `output`. This does not wait, so it may be wrong for
  /// a while about another machine.
  static bool is_in_use(const std::string& output);

 private:
  const std::string path_;
  const LockOwner self_ = LockOwner::self();
  File file_;
  Cleanup release_;
  Ticker heartbeat_;
};

}  // namespace bifsweep
