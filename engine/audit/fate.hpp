#pragma once

#include "engine/audit/audit_cell.hpp"
#include "engine/box.hpp"
#include "engine/stepping/flow/flow_solver.hpp"

namespace bifsweep {

/// Where the ODE's solution from one start ends.
struct Fate {
  /// The values are those of result files. The first four can be compared with a scheme's.
  enum class Kind : std::int8_t {
    equilibrium = 0,
    cycle = 1,
    irregular = 2,  ///< Chaos, a torus, or whatever a forced model does.
    diverges = 3,
    non_hyperbolic = 4,  ///< At rest, but on a continuum or at a degenerate equilibrium.
    not_attracted = 5,   ///< On one of a family of orbits, as in a conservative system.
    sensitive = 6,       ///< Settled, but by a way that the least error changes.
    unsettled = 7,
    undefined = 8
  };

  Kind kind = Kind::unsettled;
  Box extent;                 ///< Of the motion at the end; a point for an equilibrium.
  std::vector<double> scale;  ///< The unit of each variable's distances.
  /// An orbit this near a stable equilibrium is taken to be in its basin.
  double capture = 0;
  bool is_stable = false;    ///< Of an equilibrium.
  bool is_confined = false;  ///< Whether the solution is bounded and shows no sign of growing on.
  bool went_negative = false;
  double time = 0;          ///< That it takes to reach the end and to show what is there.
  double fastest_rate = 0;  ///< Of the Jacobian along the way.

  bool keeps_moving() const { return kind == Kind::cycle || kind == Kind::irregular; }
  bool is_comparable() const { return kind <= Kind::diverges; }
};

/// Whether a flow's own equations change with the step.
bool uses_dt(const System& flow);

/// Solves a flow over ever longer stretches until its fate is plain, or a bound on the work is
/// reached. Safe in several threads.
class FateFinder {
 public:
  FateFinder(const System& flow, double bound, Isa isa = best_isa());

  /// `equilibria` and their `spectra` may be incomplete. `dt` matters only if the equations use it
  /// or the time; it is then taken to resolve the forcing.
  Fate find(std::span<const double> parameters, std::span<const double> start,
            const RootSet& equilibria, std::span<const Spectrum> spectra) const;

  bool depends_on_dt() const { return depends_on_dt_; }

 private:
  class Judge;
  FlowSolver solver_;
  std::optional<StabilityAnalyser> stability_;  ///< None for a forced flow.
  double bound_;
  bool is_forced_;
  bool depends_on_dt_;
};

}  // namespace bifsweep
