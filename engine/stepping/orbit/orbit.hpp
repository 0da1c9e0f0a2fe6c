#pragma once

#include <memory>

#include "engine/cells.hpp"
#include "engine/jit/isa.hpp"
#include "engine/stepping/status.hpp"
#include "engine/symbolic/system.hpp"

namespace bifsweep {

/// Sample k is the state after `transient + k` steps.
struct OrbitRequest {
  std::int64_t transient = 0;
  std::int64_t keep = 1;
  double bound = 1e30;
  /// Takes every step even of an orbit that has failed or repeats itself. No bit changes.
  bool every_step = false;
};

/// Where the results go.
struct OrbitOutput {
  std::span<double> samples;      ///< [cell][sample][variable]; NaN from a failure on.
  std::span<std::int8_t> status;  ///< An OrbitStatus.
  std::span<std::int8_t> went_negative;
};

/// The same, owning its memory.
struct Orbits {
  std::vector<double> samples;
  std::vector<std::int8_t> status;
  std::vector<std::int8_t> went_negative;

  OrbitStatus status_of(std::size_t cell) const { return static_cast<OrbitStatus>(status[cell]); }
};

/// What has become of an orbit so far.
struct OrbitFate {
  OrbitStatus status = OrbitStatus::bounded;
  bool went_negative = false;

  bool is_bounded() const { return status == OrbitStatus::bounded; }
  /// Adds what happened next. The first failure stands.
  void extend(const OrbitFate& later) {
    if (!is_bounded()) return;
    status = later.status;
    went_negative = went_negative || later.went_negative;
  }
};

/// The start is step 0, and is judged like any other.
OrbitFate fate_of_start(std::span<const double> start, double bound);

class FlowSolver;
class StepperVariants;

/// Iterates a map, or solves a flow and samples it every step. Safe in several threads.
class OrbitSolver {
 public:
  /// `uniform` lists parameters that will have one value in all cells of a call; it only saves
  /// time.
  explicit OrbitSolver(const System& system, Isa isa = best_isa(), const State& uniform = {});

  void run(const Cells& cells, const OrbitRequest& request, const OrbitOutput& output) const;
  Orbits run(const Cells& cells, const OrbitRequest& request) const;

 private:
  std::shared_ptr<const FlowSolver> flow_;
  std::shared_ptr<const StepperVariants> map_;
};

}  // namespace bifsweep
