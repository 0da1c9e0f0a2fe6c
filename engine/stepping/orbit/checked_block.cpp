#include "engine/stepping/orbit/checked_block.hpp"

#include <algorithm>
#include <cmath>

#include "engine/errors.hpp"

namespace bifsweep {

CheckedBlock::CheckedBlock(const Stepper& stepper, std::size_t dimension, double bound)
    : stepper_(stepper),
      dimension_(dimension),
      bound_(bound),
      workspace_(stepper.kernel.workspace()),
      before_(stepper.state_rows * workspace_.lanes()),
      records_(workspace_.lanes()) {}

void CheckedBlock::load(std::size_t lane, std::span<const double> parameters,
                        std::span<const double> state) {
  // A group's first lanes supply the inputs that all share, and they are always loaded first.
  workspace_.set_inputs(lane, parameters);
  workspace_.set_state(lane, state);
  parameter_count_ = parameters.size();
  records_[lane] = {.status = OrbitStatus::bounded};
  is_prepared_ = false;
}

void CheckedBlock::run(std::int64_t steps) {
  begin_stretch();
  // Most populations never turn negative, and watching them is cheaper. A wrong guess costs one
  // stretch.
  if (!expects_signs_) {
    stepper_.kernel.advance_positive(workspace_, steps);
    for (std::size_t lane = 0; lane < lanes(); ++lane) {
      if (workspace_.saw_sign(lane) && records_[lane].status == OrbitStatus::bounded)
        expects_signs_ = true;
    }
    if (expects_signs_) std::ranges::copy(before_, state().begin());
  }
  if (expects_signs_) stepper_.kernel.advance(workspace_, steps);
  end_stretch(steps);
}

void CheckedBlock::run_recording(std::int64_t steps, std::span<double> history) {
  begin_stretch();
  auto end = history.begin();
  for (std::int64_t step = 0; step < steps; ++step) {
    stepper_.kernel.advance(workspace_, 1);
    end = std::copy_n(state().begin(), dimension_ * lanes(), end);
  }
  end_stretch(steps);
}

void CheckedBlock::begin_stretch() {
  throw_if_stopped();
  if (!is_prepared_) stepper_.kernel.prepare(workspace_);
  is_prepared_ = true;
  std::size_t loaded = lanes();
  while (loaded > 1 && records_[loaded - 1].status == OrbitStatus::not_computed) --loaded;
  workspace_.use_lanes(loaded);
  workspace_.forget_extremes();
  std::ranges::copy(state(), before_.begin());
}

void CheckedBlock::end_stretch(std::int64_t steps) {
  std::vector<std::size_t> suspects;
  for (std::size_t lane = 0; lane < lanes(); ++lane) {
    if (records_[lane].status != OrbitStatus::bounded) continue;
    const Extremes extremes = workspace_.extremes(lane);
    if (extremes.magnitude <= bound_) {
      records_[lane].went_negative |= extremes.negative;
    } else {
      suspects.push_back(lane);
    }
  }
  if (!suspects.empty()) replay(steps, std::move(suspects));
}

void CheckedBlock::replay(std::int64_t steps, std::vector<std::size_t> suspects) {
  const std::vector<double> reached(state().begin(), state().end());
  std::vector<double> previous = before_;
  std::ranges::copy(before_, state().begin());
  for (std::int64_t step = 1; step <= steps && !suspects.empty(); ++step) {
    stepper_.kernel.advance(workspace_, 1);
    std::erase_if(suspects, [&](std::size_t lane) {
      LaneRecord& record = records_[lane];
      bool within = true;
      bool finite = true;
      bool negative = false;
      for (std::size_t i = 0; i < dimension_; ++i) {
        const double value = workspace_.state(i)[lane];
        within = within && std::abs(value) <= bound_;
        finite = finite && std::isfinite(value);
        negative = negative || value < 0;
      }
      if (!within) {
        record.status = finite ? OrbitStatus::diverged : cause(lane, previous);
        record.failed_at = step;
      }
      record.went_negative |= negative && record.status != OrbitStatus::undefined;
      return !within;
    });
    std::ranges::copy(state(), previous.begin());
  }
  std::ranges::copy(reached, state().begin());
}

OrbitStatus CheckedBlock::cause(std::size_t lane, std::span<const double> previous) {
  if (!stepper_.failures) return OrbitStatus::undefined;
  std::vector<double> inputs;
  for (std::size_t i = 0; i < parameter_count_; ++i) inputs.push_back(workspace_.input(i)[lane]);
  for (std::size_t at = lane; at < previous.size(); at += lanes()) inputs.push_back(previous[at]);
  return stepper_.failures->cause(inputs);
}

}  // namespace bifsweep
