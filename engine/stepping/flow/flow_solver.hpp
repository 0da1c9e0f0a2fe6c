#pragma once

#include <memory>

#include "engine/jit/isa.hpp"
#include "engine/stepping/status.hpp"
#include "engine/symbolic/system.hpp"

namespace bifsweep {

struct FlowEquations;

/// One solution of a flow as it is followed through time. A copy goes on independently.
class FlowSolution {
 public:
  FlowSolution(const FlowSolution& other);
  FlowSolution& operator=(const FlowSolution& other);
  ~FlowSolution();

  /// Moves on by `duration`. Blow-up is divergence; a solution that cannot be continued to the
  /// tolerance, at a pole or in endless chatter, is undefined. After a failure the state is void.
  OrbitStatus advance(double duration, double bound);
  /// Goes on from another state, at the same time.
  void set_state(std::span<const double> state);

  std::span<const double> state() const;
  double time() const;
  /// The value of the system's `step`.
  double sample_time() const;
  /// Whether a variable has been below 0 by more than the solution's error.
  bool went_negative() const;

 private:
  friend class FlowSolver;
  class Integration;
  explicit FlowSolution(std::unique_ptr<Integration> integration);
  std::unique_ptr<Integration> integration_;
};

/// Solves a flow with error control: by Dormand and Prince's pair, and by a Rosenbrock method
/// while it is stiff (both from Boost.odeint). Safe in several threads.
class FlowSolver {
 public:
  /// `accuracy` is the relative error aimed at over a unit of the solution's own time scale.
  explicit FlowSolver(const System& flow, Isa isa = best_isa(), double accuracy = 1e-12);

  FlowSolution start(std::span<const double> parameters, std::span<const double> state,
                     double time = 0) const;

 private:
  std::shared_ptr<const FlowEquations> equations_;
  double accuracy_;
};

}  // namespace bifsweep
