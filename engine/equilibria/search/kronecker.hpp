// A Kronecker sequence, which fills a cube evenly however soon it is cut off.

#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace bifsweep {

/// The increments for each of `count` coordinates: the square roots of primes.
inline std::vector<double> kronecker_increments(std::size_t count) {
  std::vector<int> primes;
  for (int k = 2; primes.size() < count; ++k) {
    if (std::ranges::none_of(primes, [&](int prime) { return k % prime == 0; }))
      primes.push_back(k);
  }
  std::vector<double> increments(count);
  std::ranges::transform(primes, increments.begin(), [](int prime) { return std::sqrt(prime); });
  return increments;
}

/// One coordinate of a point of the sequence, in [0, 1).
inline double kronecker(std::size_t index, double increment) {
  const double position = 0.5 + static_cast<double>(index + 1) * increment;
  return position - std::floor(position);
}

}  // namespace bifsweep
