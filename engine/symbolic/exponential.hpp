#pragma once

#include <array>

#include "engine/symbolic/op.hpp"

namespace bifsweep {

/// Adding this rounds a number to a whole one, and leaves that, with the bias of a double's
/// exponent, in the lowest bits.
inline constexpr double exponent_shifter = 0x1.8p52 + 1023;

/// exp(x) = fraction * 2^(shifted - exponent_shifter).
template <class Value>
struct SplitExponential {
  Value fraction;
  Value shifted;
};

/// exp(x) for |x| < 1000, to one unit in the last place, by Cody and Waite's reduction and a
/// polynomial. It is the commonest function in population models, and several times faster in line
/// than as a call. Numbers and kernels share this recipe, and so their bits: `arithmetic` makes a
/// Value of a number, and carries out an operation on a list of them.
template <class Value, class Arithmetic>
SplitExponential<Value> split_exponential(const Value& x, const Arithmetic& arithmetic) {
  constexpr double one_over_ln2 = 0x1.71547652b82fep+0;
  constexpr std::array ln2_parts = {0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56};
  // exp(r) = 1 + r + r^2 q(r), where q interpolates at Chebyshev's points for |r| <= ln(2)/2.
  constexpr std::array coefficients = {0x1.af389eea54156p-26,
                                       0x1.28917c9f3a495p-22,
                                       0x1.71de0db2eb873p-19,
                                       0x1.a019b914881bap-16,
                                       0x1.a01a01a7c2f2cp-13,
                                       0x1.6c16c17889f3cp-10,
                                       0x1.11111111109b5p-7,
                                       0x1.5555555553d68p-5,
                                       0x1.5555555555556p-3,
                                       0x1.0000000000001p-1,
                                       1.0,
                                       1.0};

  const Value shifter = arithmetic(exponent_shifter);
  const Value shifted = arithmetic(Op::fma, {x, arithmetic(one_over_ln2), shifter});
  const Value power = arithmetic(Op::subtract, {shifted, shifter});
  Value rest = x;
  for (const double part : ln2_parts) rest = arithmetic(Op::fma, {power, arithmetic(-part), rest});
  Value fraction = arithmetic(coefficients[0]);
  for (std::size_t i = 1; i < coefficients.size(); ++i)
    fraction = arithmetic(Op::fma, {fraction, rest, arithmetic(coefficients[i])});
  return {fraction, shifted};
}

}  // namespace bifsweep
