#include "engine/stepping/ensemble/ensemble.hpp"

#include <algorithm>

#include "engine/jit/flush_subnormals.hpp"
#include "engine/stepping/orbit/stepping.hpp"

namespace bifsweep {

Stepper extended_stepper(const System& map, const KernelSpec& spec, Isa isa) {
  return {spec, isa, in_counted_time(map, map.next)};
}

Ensemble::Ensemble(const Stepper& stepper, const Cells& cells, double bound,
                   std::optional<Renewal> renewal)
    : kernel_(stepper.kernel),
      cells_(cells),
      renewal_(renewal),
      row_count_(stepper.state_rows),
      block_(stepper, cells.dimension(), bound),
      rows_(cells.size() * row_count_),
      fates_(cells.size()) {
  for (std::size_t cell = 0; cell < cells.size(); ++cell)
    std::ranges::copy(cells.start(cell), rows(cell).begin());
}

// Most orbits that fail do so early, so the passes begin short. Each packs the survivors anew.
void Ensemble::advance(std::span<const std::size_t> members, std::int64_t steps) {
  constexpr std::int64_t longest_pass = 2048;
  const FlushSubnormals flush;
  const auto is_alive = [&](std::size_t cell) { return fates_[cell].is_bounded(); };
  for (std::int64_t length = 128; steps > 0 && std::ranges::any_of(members, is_alive);
       length = std::min(4 * length, longest_pass)) {
    pass(members, std::min(length, steps));
    steps -= length;
  }
}

void Ensemble::pass(std::span<const std::size_t> members, std::int64_t steps) {
  for (const std::size_t cell : members) {
    if (!fates_[cell].is_bounded()) continue;
    block_.load(batch_.size(), cells_.parameters(cell), rows(cell));
    batch_.push_back(cell);
    if (batch_.size() == block_.lanes()) run_batch(steps);
  }
  if (!batch_.empty()) run_batch(steps);
}

void Ensemble::run_batch(std::int64_t steps) {
  if (!renewal_) block_.run(steps);
  for (; renewal_ && steps > 0; steps -= renewal_->interval) {
    block_.run(std::min(steps, renewal_->interval));
    kernel_.evaluate(block_.workspace());
    const std::span<double> renewed = block_.state().last(renewal_->rows * block_.lanes());
    std::copy_n(block_.workspace().output(0).data(), renewed.size(), renewed.begin());
  }
  for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
    const LaneRecord& record = block_.record(lane);
    fates_[batch_[lane]].extend({record.status, record.went_negative});
    block_.workspace().get_state(lane, rows(batch_[lane]));
    block_.release(lane);
  }
  batch_.clear();
}

}  // namespace bifsweep
