// Searches along a line, between two ends that are known to hold what is sought.

#pragma once

#include <functional>

#include "engine/box.hpp"

namespace bifsweep {

/// Two places on either side of a change. Either may be the larger.
struct Bracket {
  double before;
  double beyond;

  double middle() const { return before / 2 + beyond / 2; }
};

/// Halves a bracket around where `is_beyond` turns true, until it is no wider than `resolution`, or
/// no number is left inside it.
Bracket bisect(Bracket bracket, const std::function<bool(double)>& is_beyond,
               double resolution = 0);

/// Where `f` rises through 0 in `range`, to rounding; the nearer end if it does not.
double rising_zero(const std::function<double(double)>& f, Range range);

/// The place of the one peak of `f` in `range`, to about half of a double's digits.
double peak_of(const std::function<double(double)>& f, Range range);

}  // namespace bifsweep
