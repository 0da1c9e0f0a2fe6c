#pragma once

#include <stdexcept>

namespace bifsweep {

/// A fault in what the user gave. The message says where, what, and what would work.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Work was abandoned because a stop was requested.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

/// Asks all running work to stop. Safe to call from a signal handler.
void request_stop(int signal) noexcept;

/// The signal that asked for a stop, or 0.
int stop_signal() noexcept;

/// Throws Interrupted if a stop was requested. Long loops call it every few milliseconds.
void throw_if_stopped();

}  // namespace bifsweep
