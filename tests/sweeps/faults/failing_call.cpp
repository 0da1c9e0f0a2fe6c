#include "tests/sweeps/faults/failing_call.hpp"

#include <dlfcn.h>

#include <cerrno>
#include <string_view>

namespace bifsweep::testing {
namespace {

thread_local int calls_before_failure = -1;
thread_local int failure_reason = 0;
thread_local const char* counted_call = nullptr;
thread_local const char* failed_call = nullptr;

/// Every argument of these calls is a number or a pointer, and travels in a register.
using SystemCall = long (*)(long, long, long, long);

long call_or_fail(const char* name, SystemCall real, long a, long b, long c, long d) {
  const bool counts = counted_call == nullptr || std::string_view(name) == counted_call;
  if (!counts || calls_before_failure < 0 || calls_before_failure-- > 0) return real(a, b, c, d);
  if (std::string_view(name) == "close") real(a, b, c, d);  // Linux closes even when it fails.
  failed_call = name;
  errno = failure_reason;
  return -1;
}

}  // namespace

FailingCall::FailingCall(int number, int reason, const char* only) {
  counted_call = only;
  calls_before_failure = number;
  failure_reason = reason;
  failed_call = nullptr;
}

FailingCall::~FailingCall() { calls_before_failure = -1; }

const char* FailingCall::name() { return failed_call; }

// A function of the test program takes the place of the C library's, for all libraries.
#define INTERCEPT(name)                                                             \
  long intercept_##name(long a, long b, long c, long d) asm(#name);                 \
  long intercept_##name(long a, long b, long c, long d) {                           \
    static const auto real = reinterpret_cast<SystemCall>(dlsym(RTLD_NEXT, #name)); \
    return call_or_fail(#name, real, a, b, c, d);                                   \
  }

// clang-format off
INTERCEPT(open)      INTERCEPT(close)    INTERCEPT(access) INTERCEPT(pread)   INTERCEPT(write)
INTERCEPT(pwrite)    INTERCEPT(stat)     INTERCEPT(fstat)  INTERCEPT(lstat)   INTERCEPT(fsync)
INTERCEPT(ftruncate) INTERCEPT(rename)   INTERCEPT(unlink) INTERCEPT(statvfs) INTERCEPT(fchmod)
INTERCEPT(readlink)  INTERCEPT(gethostname) INTERCEPT(sync_file_range)
// clang-format on

}  // namespace bifsweep::testing
