#pragma once

#include "engine/stepping/orbit/variants.hpp"
#include "engine/stepping/status.hpp"

namespace bifsweep {

/// What has become of the orbit in one lane.
struct LaneRecord {
  OrbitStatus status = OrbitStatus::not_computed;  ///< So it stays in an idle lane.
  bool went_negative = false;
  std::int64_t failed_at = 0;  ///< The step of the last stretch, from 1, that gave a bad state.
};

/// A block of lanes that runs in stretches at full speed, and yet knows the exact step and cause of
/// every failure: a stretch that trips a lane's extremes is run again, step by step.
class CheckedBlock {
 public:
  CheckedBlock(const Stepper& stepper, std::size_t dimension, double bound);

  std::size_t lanes() const { return records_.size(); }
  const LaneRecord& record(std::size_t lane) const { return records_[lane]; }
  Workspace& workspace() { return workspace_; }
  /// The state rows, one after another: now, and at the start of the last stretch.
  std::span<double> state() { return {workspace_.state(0).data(), before_.size()}; }
  std::span<const double> state_before() const { return before_; }

  /// `state` has a value for each of the stepper's state rows.
  void load(std::size_t lane, std::span<const double> parameters, std::span<const double> state);
  void release(std::size_t lane) { records_[lane] = {}; }

  void run(std::int64_t steps);
  /// The same, appending the variables' rows to `history` after each step.
  void run_recording(std::int64_t steps, std::span<double> history);

 private:
  void begin_stretch();
  void end_stretch(std::int64_t steps);
  void replay(std::int64_t steps, std::vector<std::size_t> suspects);
  OrbitStatus cause(std::size_t lane, std::span<const double> previous);

  const Stepper& stepper_;
  std::size_t dimension_;
  std::size_t parameter_count_ = 0;
  double bound_;
  Workspace workspace_;
  bool is_prepared_ = false;
  bool expects_signs_ = false;
  std::vector<double> before_;
  std::vector<LaneRecord> records_;
};

}  // namespace bifsweep
