#pragma once

#include <doctest/doctest.h>

namespace bifsweep::testing {

/// Equal to a number within `tolerance` times its size.
inline doctest::Approx relatively(double expected, double tolerance) {
  return doctest::Approx(expected).epsilon(tolerance).scale(1e-290);
}

/// Equal to a number within `tolerance` times one plus its size.
inline doctest::Approx near(double expected, double tolerance) {
  return doctest::Approx(expected).epsilon(tolerance);
}

}  // namespace bifsweep::testing
