#pragma once

#include <xmmintrin.h>

namespace bifsweep {

/// While one lives, this thread treats subnormal numbers as 0. Many CPUs take a hundred times
/// longer over them, and every population that dies out passes through them.
class FlushSubnormals {
 public:
  FlushSubnormals() : saved_(_mm_getcsr()) {
    if (!was_on()) _mm_setcsr(saved_ | flush_bits);
  }
  ~FlushSubnormals() {
    if (!was_on()) _mm_setcsr(saved_);
  }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  static constexpr unsigned flush_bits = 0x8040;  // Flush-to-zero and denormals-are-zero.
  bool was_on() const { return (saved_ & flush_bits) == flush_bits; }
  unsigned saved_;
};

}  // namespace bifsweep
