#pragma once

#include "engine/equilibria/search/root_problem.hpp"

namespace bifsweep {

/// How a run differs from the plain method. Roots that are hard to reach one way are often easy
/// another way, so the runs take turns.
struct Tactic {
  /// Not 0 if a step may change no coordinate by much more than its own size.
  Expr is_cautious;
  /// If not negative, it picks a depth whose denominators the equations are multiplied by.
  /// Otherwise a root beside a pole can only be reached from between the two.
  Expr clears_poles;
  /// Not 0 if the run may leave the box for the limits.
  Expr roams;
  /// Not 0 if equation i is divided by x_i, which keeps a run from being drawn to small x_i.
  State divides;

  explicit Tactic(std::size_t dimension);
  State symbols() const { return joined({is_cautious, clears_poles, roams}, divides); }
  static std::size_t size(std::size_t dimension) { return 3 + dimension; }
};

/// Gives each run its tactic. Unless the run names one, that is arbitrary, but follows from its
/// start alone.
class Tactics {
 public:
  explicit Tactics(const RootProblem& problem);

  /// How many have numbers. The first is the plain method.
  int count() const;
  /// Sets the values of `Tactic::symbols`, which lie `stride` apart and must have begun as 0.
  void choose(std::span<const double> start, int way, double* values, std::size_t stride) const;

 private:
  std::size_t depths_;
  std::vector<std::size_t> divisible_;
};

/// A run's state: its point, the last point at which the equations were defined, the step that
/// was asked for there, and the step before that.
State newton_state(const RootProblem& problem);

/// The numbers that a step takes from the box and the limits. The functions below get them as
/// `measures`: as they are, or as symbols if a kernel is to serve several boxes.
std::vector<double> measures_of_box(const RootProblem& problem);

/// Newton's step for the reduced equations. It is 0 in each variable that is on its plane.
State newton_step(const RootProblem& problem, const State& measures);

/// The state after `step`, kept in or near the box. If the step is not finite, the run backs off.
State after_step(const RootProblem& problem, const State& step, const State& measures);

/// How a run stands in this `state`: the length of its step, whether it has come to a halt, and
/// the `Trials::End` that it has if it ends here.
State standing(const RootProblem& problem, const State& state, const State& measures);

/// Below this size a coordinate's changes are measured absolutely.
double small_size(Range range);

}  // namespace bifsweep
