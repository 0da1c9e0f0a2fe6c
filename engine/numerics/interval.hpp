#pragma once

#include <span>
#include <vector>

#include "engine/symbolic/tape.hpp"

namespace bifsweep {

/// An enclosure of all the values that a function takes where it is defined. Results are rounded
/// outward by stepping to the next number, so the processor's rounding mode is never changed.
struct Interval {
  double low = 0;
  double high = 0;
  /// Whether the function is known to be defined and continuous throughout.
  bool is_regular = true;

  static Interval exactly(double value) { return {value, value}; }

  bool is_empty() const { return !(low <= high); }
  bool is_bounded() const;
  bool contains(double value) const { return low <= value && value <= high; }
  double width() const { return high - low; }
  double middle() const { return low / 2 + high / 2; }
  double magnitude() const { return -low > high ? -low : high; }
};

/// These four take no empty operand, and leave `is_regular` to `enclose`.
Interval operator+(Interval a, Interval b);
Interval operator-(Interval a, Interval b);
Interval operator*(Interval a, Interval b);
Interval operator/(Interval a, Interval b);

Interval intersection(Interval a, Interval b);

/// Any operation of the expression graph but `exprel`, which tapes expand.
Interval enclose(Op op, Interval a, Interval b = {}, Interval c = {});

/// Encloses a tape's outputs.
void enclose(const Tape& tape, std::span<const Interval> inputs, std::vector<Interval>& outputs);

}  // namespace bifsweep
