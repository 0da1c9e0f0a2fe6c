#pragma once

#include "engine/equilibria/search/root_set.hpp"
#include "engine/equilibria/stability/stability.hpp"
#include "engine/lazy.hpp"
#include "engine/limit_sets/cycle_solver.hpp"
#include "engine/stepping/orbit/orbit.hpp"
#include "engine/stepping/sampling/recorder.hpp"

namespace bifsweep {

/// Fixed points that are known already, with their spectra. There may be others.
struct KnownPoints {
  const RootSet* points = nullptr;
  std::span<const Spectrum> spectra;
};

/// Tells where orbits end. Periods, basins, turns, Lyapunov exponents and the audit all ask it. It
/// has a quick question for many orbits, and a thorough one for a single orbit. What either needs
/// is compiled on first use. Safe in several threads.
class Classifier {
 public:
  /// With a `sampling`, cycles are those of its samples. `degree` is as in a RecordRequest.
  explicit Classifier(const System& system, const Compilation& compilation = {},
                      const std::optional<Sampling>& sampling = {}, int degree = 1);

  const OrbitSolver& solver() const { return solver_; }
  const System& system() const { return solver_.system(); }
  const Recorder* recorder() const { return recorder_ ? &*recorder_ : nullptr; }
  int degree() const { return degree_; }

  /// Whether each orbit ends on a fixed point or cycle; if not it is `unsettled`, or has `failed`.
  /// `units` has each one's `unit_of`. The system must have a sampling if it is forced.
  std::vector<LimitSet> find_cycles(const Trajectories& orbits, std::span<const double> units,
                                    const CycleRequest& request) const;

  /// The modes of the fixed point at which an orbit in this state rests; empty if it does not.
  std::vector<Mode> modes_at_rest(std::span<const double> parameters,
                                  std::span<const double> state) const;

  /// Follows one orbit in ever longer stretches, until their extents show where it ends or the work
  /// runs out. An unforced flow's `dt` does not matter, unless its equations use it.
  LimitSet follow(std::span<const double> parameters, std::span<const double> start, double bound,
                  KnownPoints known = {}, double effort = 1) const;

 private:
  class CycleSearch;
  class Pursuit;
  const CycleKernel& cycle_kernel() const;
  const StabilityAnalyser& stability() const { return stability_.get(system()); }

  Compilation compilation_;
  OrbitSolver solver_;
  std::optional<Recorder> recorder_;
  int degree_;
  Lazy<CycleKernel> cycle_kernel_;
  Lazy<Stepper> extents_;
  Lazy<StabilityAnalyser> stability_;
};

/// Whether a flow's own equations change with the step.
bool uses_dt(const System& flow);

}  // namespace bifsweep
