#pragma once

#include <cmath>
#include <cstdlib>

namespace bifsweep::testing {

/// Seeded random numbers that are the same on every machine.
class Random {
 public:
  explicit Random(unsigned short seed) : state_{0x330e, seed, 0} {}

  double uniform(double low, double high) { return low + (high - low) * erand48(state_); }
  double log_uniform(double low, double high) {
    return std::exp(uniform(std::log(low), std::log(high)));
  }

 private:
  unsigned short state_[3];
};

}  // namespace bifsweep::testing
