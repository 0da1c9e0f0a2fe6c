#pragma once

namespace bifsweep::testing {

/// While one lives, one of this thread's system calls on files fails: that of the given number,
/// counting from 0. Those that HDF5 makes are counted too; with `only`, just those of that name.
class FailingCall {
 public:
  FailingCall(int number, int reason, const char* only = nullptr);
  FailingCall(const FailingCall&) = delete;
  ~FailingCall();

  /// Such as "rename"; null until the failure has happened.
  static const char* name();
};

}  // namespace bifsweep::testing
