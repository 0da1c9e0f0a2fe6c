#pragma once

#include <optional>

#include "engine/limit_sets/lyapunov/lyapunov.hpp"
#include "engine/limit_sets/period/orbit_end.hpp"
#include "engine/stepping/sampling/events.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {

/// A system as something that does not depend on the time: itself, or, if it is forced, its map
/// over one period of the forcing. Safe in several threads.
class Dynamics {
 public:
  /// `strobe` is the period of a forced system's forcing. `degree` is as in EventRequest.
  Dynamics(const System& system, const std::optional<Expr>& strobe, int degree,
           Isa isa = best_isa(), const State& uniform = {});

  const System& system() const { return system_; }
  Isa isa() const { return isa_; }
  const EndFinder& ends() const { return *ends_; }
  bool is_strobed() const { return strobe_ != nullptr; }
  /// Whether successive samples may lie on a smooth curve.
  bool has_trajectories() const { return !is_strobed() && !system_.step.is_constant(); }
  /// How far apart two findings of one cycle may be, relative to their size.
  double tolerance() const { return is_strobed() ? 1e-3 : 1e-6; }
  /// The time between samples, and that of one of the system's steps.
  double sample_time(std::span<const double> parameters) const {
    return times_(parameters).front();
  }
  double step_time(std::span<const double> parameters) const { return times_(parameters).back(); }

  /// `keep` samples of each orbit, after `skip` others.
  Orbits sample(const Cells& cells, std::int64_t skip, std::int64_t keep, double bound) const;

 private:
  System system_;
  Isa isa_;
  int degree_;
  Tape times_;
  std::optional<OrbitSolver> orbits_;
  std::shared_ptr<const EventRecorder> strobe_;
  std::unique_ptr<const EndFinder> ends_;
};

}  // namespace bifsweep
