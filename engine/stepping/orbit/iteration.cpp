#include "engine/stepping/orbit/iteration.hpp"

#include <algorithm>
#include <bit>

#include "engine/numbers.hpp"
#include "engine/stepping/orbit/checked_block.hpp"

namespace bifsweep {
namespace {

/// The steps between checks. They have many divisors, so that a short cycle repeats at once.
std::int64_t stretch_length(std::int64_t transient) { return transient < 8000 ? 240 : 960; }

/// Takes every `stride`th value. With much output this is the hottest loop outside the kernel.
[[gnu::noinline]] void gather(const double* __restrict from, std::size_t stride,
                              double* __restrict to, std::size_t count) {
  std::size_t i = 0;
  for (; i + 4 <= count; i += 4) {
#pragma GCC unroll 4
    for (std::size_t k = i; k < i + 4; ++k) to[k] = from[k * stride];
  }
  for (; i < count; ++i) to[i] = from[i * stride];
}

/// One lane's way through the transient, in stretches. It finds repeats by Brent's method: the
/// state is compared with an anchor, which moves after 1, 2, 4, ... stretches.
struct Passage {
  std::size_t member = 0;
  std::int64_t remaining = 0;
  std::int64_t anchor_age = 0;
  std::int64_t anchor_life = 1;
};

class Iteration {
 public:
  Iteration(const Stepper& stepper, const Cells& cells, const std::vector<std::size_t>& members,
            const OrbitRequest& request, const OrbitOutput& output)
      : cells_(cells),
        members_(members),
        request_(request),
        output_(output),
        n_(cells.dimension()),
        rows_(stepper.state_rows),
        block_(stepper, n_, request.bound),
        lanes_(block_.lanes()),
        states_(members.size() * rows_) {
    for (std::size_t member = 0; member < members.size(); ++member) {
      std::ranges::copy(cells.start(members[member]), state_of(member).begin());
    }
  }

  void run() {
    const std::int64_t stretch = stretch_length(request_.transient);
    if (request_.transient >= stretch) pass_stretches(request_.transient / stretch, stretch);

    std::vector<std::size_t> batch;
    for (std::size_t member = 0; member < members_.size(); ++member) {
      if (is_alive(member)) {
        batch.push_back(member);
      } else {
        std::ranges::fill(samples_of(member), not_a_number);
      }
      if (batch.size() == lanes_ || (member + 1 == members_.size() && !batch.empty())) {
        sample(batch, request_.transient % stretch);
        batch.clear();
      }
    }
  }

 private:
  std::span<double> state_of(std::size_t member) {
    return std::span(states_).subspan(member * rows_, rows_);
  }
  std::span<double> samples_of(std::size_t member) const {
    return output_.samples.subspan(members_[member] * request_.keep * n_, request_.keep * n_);
  }
  bool is_alive(std::size_t member) const {
    return output_.status[members_[member]] == static_cast<std::int8_t>(OrbitStatus::bounded);
  }
  bool is_running(std::size_t lane) const {
    return block_.record(lane).status == OrbitStatus::bounded;
  }

  void load(std::size_t lane, std::size_t member) {
    block_.load(lane, cells_.parameters(members_[member]), state_of(member));
  }

  void unload(std::size_t lane, std::size_t member) {
    const LaneRecord& record = block_.record(lane);
    output_.status[members_[member]] = static_cast<std::int8_t>(record.status);
    if (record.went_negative) output_.went_negative[members_[member]] = 1;
    block_.workspace().get_state(lane, state_of(member));
    block_.release(lane);
  }

  bool equals_state(std::span<const double> rows, std::size_t lane) {
    const std::span<const double> state = block_.state();
    for (std::size_t at = lane; at < state.size(); at += lanes_) {
      if (std::bit_cast<std::uint64_t>(rows[at]) != std::bit_cast<std::uint64_t>(state[at]))
        return false;
    }
    return true;
  }

  void move_anchor(std::size_t lane) {
    for (std::size_t at = lane; at < anchors_.size(); at += lanes_)
      anchors_[at] = block_.state()[at];
  }

  /// Drops the stretches whose outcome is already known.
  void skip_ahead(std::size_t lane, Passage& passage) {
    ++passage.anchor_age;
    if (!is_running(lane) || equals_state(block_.state_before(), lane)) {
      passage.remaining = 0;
    } else if (equals_state(anchors_, lane)) {
      passage.remaining %= passage.anchor_age;
    } else if (passage.anchor_age == passage.anchor_life) {
      move_anchor(lane);
      passage.anchor_age = 0;
      passage.anchor_life *= 2;
    }
  }

  /// Takes every member through whole stretches, refilling each lane as it falls idle.
  void pass_stretches(std::int64_t count, std::int64_t stretch) {
    std::vector<Passage> passages(lanes_);
    anchors_.resize(rows_ * lanes_);
    std::size_t waiting = 0;
    std::size_t busy = 0;
    const auto refill = [&](std::size_t lane) {
      while (waiting < members_.size() && !is_alive(waiting)) ++waiting;
      if (waiting == members_.size()) return;
      load(lane, waiting);
      move_anchor(lane);
      passages[lane] = {.member = waiting++, .remaining = count};
      ++busy;
    };
    for (std::size_t lane = 0; lane < lanes_; ++lane) refill(lane);
    while (busy > 0) {
      block_.run(stretch);
      for (std::size_t lane = 0; lane < lanes_; ++lane) {
        Passage& passage = passages[lane];
        if (passage.remaining == 0) continue;
        --passage.remaining;
        if (!request_.every_step) skip_ahead(lane, passage);
        if (passage.remaining > 0) continue;
        unload(lane, passage.member);
        --busy;
        refill(lane);
      }
    }
  }

  /// Takes a batch through the rest of the transient and records its samples.
  void sample(const std::vector<std::size_t>& batch, std::int64_t rest) {
    for (std::size_t lane = 0; lane < batch.size(); ++lane) load(lane, batch[lane]);
    if (rest > 0) block_.run(rest);
    std::vector<std::int64_t> kept(batch.size());
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      block_.workspace().get_state(lane, samples_of(batch[lane]).first(n_));
      kept[lane] = is_running(lane) ? 1 : 0;
    }

    constexpr std::int64_t stretch = 64;  // Its history stays in the fastest cache.
    history_.resize(std::min(stretch, request_.keep) * n_ * lanes_);
    for (std::int64_t done = 1; done < request_.keep && std::ranges::count(kept, done) > 0;
         done += stretch) {
      const std::int64_t steps = std::min(stretch, request_.keep - done);
      block_.run_recording(steps, history_);
      for (std::size_t lane = 0; lane < batch.size(); ++lane) {
        if (kept[lane] < done) continue;
        kept[lane] += is_running(lane) ? steps : block_.record(lane).failed_at - 1;
        gather(&history_[lane], lanes_, &samples_of(batch[lane])[done * n_], steps * n_);
      }
    }
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      std::ranges::fill(samples_of(batch[lane]).subspan(kept[lane] * n_), not_a_number);
      unload(lane, batch[lane]);
    }
  }

  const Cells& cells_;
  const std::vector<std::size_t>& members_;
  const OrbitRequest& request_;
  const OrbitOutput& output_;
  std::size_t n_;
  std::size_t rows_;
  CheckedBlock block_;
  std::size_t lanes_;
  std::vector<double> states_;  ///< Of each member, between the stages.
  std::vector<double> anchors_;
  std::vector<double> history_;
};

}  // namespace

void iterate(const Stepper& stepper, const Cells& cells, const std::vector<std::size_t>& members,
             const OrbitRequest& request, const OrbitOutput& output) {
  Iteration(stepper, cells, members, request, output).run();
}

}  // namespace bifsweep
