#pragma once

namespace bifsweep {

/// What rounding took from `sum = a + b`, exactly (Knuth's two-sum). It serves expressions too.
template <class Number>
Number rounding_of_sum(const Number& a, const Number& b, const Number& sum) {
  const Number taken = sum - a;
  return (a - (sum - taken)) + (b - taken);
}

}  // namespace bifsweep
