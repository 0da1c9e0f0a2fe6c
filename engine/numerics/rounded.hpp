#pragma once

#include <array>
#include <cmath>

#include "engine/numbers.hpp"
#include "engine/symbolic/op.hpp"

namespace bifsweep {

/// A computed number, and a bound on how far rounding has moved it.
struct Rounded {
  double value;
  double error;

  /// The least error of a result that may have underflowed.
  static constexpr double underflow_error = 1e-285;
  /// An argument this many errors from a pole cannot be told from it.
  static constexpr double pole_distance = 64;

  bool is_exact_zero() const { return value == 0 && error == 0; }
};

/// An operation's result, before its own rounding, and its slopes in its first two operands.
struct Differential {
  Rounded result;
  std::array<Rounded, 2> slope;
};

inline Differential of_product(Rounded a, Rounded b) {
  const double error = std::abs(a.value) * b.error + (std::abs(b.value) + b.error) * a.error;
  const bool is_zero = a.is_exact_zero() || b.is_exact_zero();
  return {{a.value * b.value, is_zero ? 0 : error + Rounded::underflow_error}, {b, a}};
}

inline Differential of_quotient(Rounded a, Rounded b) {
  const double result = a.value / b.value;
  if (std::isinf(b.value)) return {{result, Rounded::underflow_error}, {}};
  const double inverse = 1 / b.value;
  const double size = std::abs(inverse);
  const double doubt = b.error * size;
  const double error = a.error * size + std::abs(result) * doubt;
  const double total = doubt * Rounded::pole_distance > 1 ? infinity
                       : a.is_exact_zero()                ? 0
                                                          : error + Rounded::underflow_error;
  return {
      {result, total},
      {{{inverse, size * doubt}, {-result * inverse, (error + std::abs(result) * doubt) * size}}}};
}

/// Any other operation on one or two numbers, but a sum, a difference, `min` and `max`.
Differential of_function(Op op, Rounded a, Rounded b);

}  // namespace bifsweep
