#pragma once

#include "engine/continuation/collocation/collocation.hpp"

namespace bifsweep::continuation {

/// An orbit from a start, by the collocation method itself. What it has passed is thus a guess of a
/// periodic orbit on a mesh that suits it, whatever its time scales. The equations outlive it.
class March {
 public:
  March(const Collocation& equations, double parameter, Vector coordinates, double first_step = 0);

  /// Adds an interval that ends no later than `until`. False if none can be found.
  bool advance(double until = infinity);

  const Vector& here() const { return here_; }
  double time() const { return time_; }
  double next_step() const { return step_; }
  /// Of each coordinate, so far.
  const Box& ranges() const { return ranges_; }
  /// The widths of those ranges, but no less than this share of what makes a cycle small.
  Vector sizes(double least_share) const;
  /// Whether the last intervals have not moved the state, as the model measures it.
  bool is_at_rest() const;

  std::size_t intervals() const { return passed_.size() / interval_size(here_.size()); }
  /// The intervals so far, laid out as those of a `Profile`.
  const Vector& passed() const { return passed_; }

 private:
  Box widened_by(const Vector& interval) const;
  Vector sizes_of(const Box& ranges, double least_share) const;

  const Collocation& equations_;
  IntervalSolver solver_;
  double forcing_period_;
  Vector here_;
  Box ranges_;
  Vector passed_;
  double time_ = 0;
  double step_;
  int still_steps_ = 0;
};

}  // namespace bifsweep::continuation
