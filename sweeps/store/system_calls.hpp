#pragma once

#include <cerrno>
#include <string>

namespace bifsweep {

/// Makes a system call again for as long as a signal interrupts it.
template <class Call>
auto retrying(const Call& call) {
  for (;;) {
    const auto result = call();
    if (result != -1 || errno != EINTR) return result;
  }
}

/// Whether an `errno` says that the path leads to nothing.
bool is_absence(int reason);
/// Whether it tells of the path that was given, and not of a failure of the machine.
bool is_path_fault(int reason);

// These throw with the reason that `errno` holds.

/// InputError if the path is at fault.
[[noreturn]] void throw_read_error(const std::string& path);
/// For an output before any work is done. InputError if the path is at fault.
[[noreturn]] void throw_unwritable(const std::string& path);
[[noreturn]] void throw_write_error(const std::string& path);

}  // namespace bifsweep
