#pragma once

#include "engine/jit/kernel.hpp"
#include "engine/limit_sets/limit_set.hpp"
#include "engine/numerics/pivoted_lu.hpp"
#include "engine/structure/laws/totals.hpp"

namespace bifsweep {

struct Cycle {
  std::vector<double> points;  ///< [step][variable], over the least period.
  int period = 0;
  std::vector<Mode> modes;  ///< Over the whole cycle.
  Stability stability = Stability::stable;
};

/// The one-lane kernel of a CycleSolver: a step, its increment and the increment's Jacobian.
struct CycleKernel {
  CycleKernel(const System& system, Isa isa);
  Kernel kernel;
  WithinTotals totals;
};

/// Newton's method for a cycle of a map, or an equilibrium of a flow. It solves for the sum of the
/// increments around the cycle being 0, which stays accurate however small the step.
class CycleSolver {
 public:
  CycleSolver(const CycleKernel& kernel, const System& system);

  /// `step` is the system's, or 0 for a flow.
  void set_parameters(std::span<const double> parameters, double step);

  /// The cycle near `guess` whose least period divides `period`, or null. It lasts until the next
  /// call. `scales` has each variable's magnitude.
  const Cycle* solve(std::span<const double> guess, int period, std::span<const double> scales);

 private:
  bool converge(std::span<const double> guess, int period, std::span<const double> scales);
  void go_around(int period);
  void add_step();
  int least_period(std::span<const double> scales);
  void judge();

  const Kernel& kernel_;
  const WithinTotals& totals_;
  std::vector<double> parameters_;
  Workspace workspace_;
  std::size_t n_;
  std::span<const double> periods_;
  double step_ = 0;
  Cycle cycle_;
  std::vector<double> point_;
  std::vector<double> residual_;
  std::vector<double> rounding_;  ///< Of the residual.
  std::vector<double> slope_;     ///< The residual's Jacobian; the multipliers' is I + step * this.
  std::vector<double> slope_rounding_;
  std::vector<double> product_;
  std::vector<double> correction_;
  PivotedLu lu_;
  std::vector<Eigenvalue> rates_;
};

}  // namespace bifsweep
