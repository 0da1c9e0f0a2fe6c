#pragma once

#include "engine/continuation/tracing/problem.hpp"
#include "engine/numerics/dense/linear_algebra.hpp"

namespace bifsweep::continuation {

/// The range of one quantity, and the unit in which steps and tolerances along it are measured.
/// The unit is the range's width, but shrinks towards zero with the quantity itself, so that a
/// generous box does not hide what happens at small values.
struct Extent {
  Range range;
  double least_unit = 0;
  /// Whether a branch sinks through the orders of magnitude towards a 0 at which the equations
  /// end. The unit then has no lower limit, since the Jacobian changes with each of them.
  bool is_logarithmic = false;
  bool is_guessed = false;  ///< The range is then no bound.
  double period = 0;        ///< Of an angle.

  /// Whether it is an angle whose range goes all the way round.
  bool is_circle() const;
  Range bounds() const;
  double unit_at(double value) const;
  /// Whether a value is not 0, but within the usual tolerances of it.
  bool is_minute(double value) const;
};

Extent parameter_extent(const Range& range);

/// `values` are those that the variable takes at the solutions known beforehand.
Extent variable_extent(const Problem& problem, std::size_t variable, Vector values);

/// Wider on each side by its width or half its size, but not across 0, where models often fail.
Range widened(const Range& range);

/// Values of a parameter at which to search: `count` spread evenly but off all round numbers, more
/// where the range spans decades, and last the two ends.
Vector sample_values(const Range& range, int count);

}  // namespace bifsweep::continuation
