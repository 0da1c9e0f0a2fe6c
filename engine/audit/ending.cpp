#include "engine/audit/ending.hpp"

#include <algorithm>

#include "engine/audit/extent.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

using Kind = Ending::Kind;

/// No orbit is said to keep moving elsewhere before this many steps.
constexpr double least_steps = 4096;

/// An orbit that cannot cover the ODE's time gets only enough steps to show an early failure.
std::int64_t step_limit_of(const Prospect& prospect) {
  const auto most = static_cast<double>(prospect.step_limit);
  if (!(prospect.steps_needed <= most / 2)) return 2048;
  return static_cast<std::int64_t>(std::min(std::max(64 * prospect.steps_needed, 65536.0), most));
}

}  // namespace

EndingJudge::EndingJudge(const Fate& fate, const Prospect& prospect)
    : fate_(&fate), prospect_(prospect), step_limit_(step_limit_of(prospect)), gap_(not_a_number) {
  ending.is_repelled = prospect.contraction < 0 && fate.is_stable;
}

bool EndingJudge::has_covered(double times) const {
  return steps_.back() >= times * prospect_.steps_needed;
}

bool EndingJudge::rests() const {
  if (!prospect_.is_forced && diameter(extents_.back(), fate_->scale) == 0) return true;
  return has_covered(1) && is_at_rest(extents_, fate_->scale);
}

bool EndingJudge::is_steady(double tolerance) const {
  if (extents_.size() < 4) return false;
  const Box before = hull(std::span(extents_).last(4).first(2));
  const Box after = hull(std::span(extents_).last(2));
  return edge_shift(before, after, fate_->scale) < tolerance && !has_grown(before, after, 2);
}

EndingJudge::Verdict EndingJudge::against_equilibrium() {
  const double contraction = prospect_.contraction;
  const double gap_before = gap_;
  gap_ = reach_from(extents_.back(), centre_of(fate_->extent), fate_->scale);
  if (contraction > 0 && gap_ < fate_->capture && gap_ < gap_before) return Kind::same;
  if (rests()) return gap_ < fate_->capture / 16 ? Kind::same : Kind::other_point;
  if (extents_.size() < 2) return std::nullopt;

  // A stretch is farthest from the equilibrium at its beginning, so the gaps are a stretch apart.
  const std::span<const double> steps = std::span(steps_).last(3);
  const double expected = contraction * (steps[1] - steps[0]);
  const double pace = apply(Op::log, gap_before / gap_) / expected;
  const bool is_linear = gap_ < 50 * fate_->capture ? pace > 0.5 : pace > 0.8 && pace < 1.25;
  stretches_nearing_ = contraction > 0 && is_linear ? stretches_nearing_ + 1 : 0;
  if (stretches_nearing_ >= 3 && has_covered(4)) return Kind::same;

  if (!has_covered(1) || steps_.back() < least_steps) return std::nullopt;
  if (ending.is_repelled && (is_at_limit() || (expected < -1 && is_steady(0.1)))) {
    return Kind::other_motion;
  }
  if (is_at_limit() && stretches_nearing_ >= 2) return Kind::same;
  // Where the equilibrium attracts only weakly, no motion is known to be more than a slow approach.
  const bool would_show = contraction > 0 ? expected > 4 : !fate_->is_stable;
  if (would_show && has_covered(16) && is_steady(0.1)) return Kind::other_motion;
  return std::nullopt;
}

EndingJudge::Verdict EndingJudge::against_motion() const {
  if (!prospect_.is_forced && rests()) return Kind::other_point;
  if (!has_covered(1) || extents_.size() < 4) return std::nullopt;
  const double least_diameter = prospect_.is_forced ? 0.01 : 0;
  const double offset =
      edge_shift(hull(std::span(extents_).last(2)), fate_->extent, fate_->scale, least_diameter);
  if (offset <= range_tolerance) {
    const bool stays = has_covered(4) || is_at_limit() || is_steady((range_tolerance - offset) / 4);
    return stays ? Verdict(Kind::same) : std::nullopt;
  }
  if (rests()) return Kind::other_point;
  const bool stays = has_covered(16) || is_at_limit() || (has_covered(4) && is_steady(0.05));
  return stays && steps_.back() >= least_steps ? Verdict(Kind::other_motion) : std::nullopt;
}

EndingJudge::Verdict EndingJudge::against_divergence() const {
  if (rests()) return Kind::other_point;
  if (!has_covered(4) || steps_.back() < least_steps) return std::nullopt;
  const auto reach = [&](std::size_t age) {
    const Box& extent = extents_[extents_.size() - 1 - age];
    return reach_from(extent, std::vector<double>(extent.size()), fate_->scale);
  };
  if (reach(0) > 1.1 * reach(1) && reach(1) > 1.1 * reach(2) && reach(2) > 1.1 * reach(3)) {
    return Kind::same;
  }
  return has_covered(16) && is_steady(0.1) ? Verdict(Kind::other_motion) : std::nullopt;
}

bool EndingJudge::take(Box extent, std::int64_t steps) {
  if (extents_.size() == 4) extents_.erase(extents_.begin());
  extents_.push_back(std::move(extent));
  steps_.push_back(static_cast<double>(steps));

  Verdict verdict;
  if (!fate_->is_comparable()) {
    if (has_covered(1) || rests()) verdict = Kind::ode_undecided;
  } else if (fate_->kind == Fate::Kind::equilibrium) {
    verdict = against_equilibrium();
  } else {
    verdict = fate_->kind == Fate::Kind::diverges ? against_divergence() : against_motion();
  }
  if (!verdict && !is_at_limit()) return false;
  ending.kind =
      verdict.value_or(fate_->is_comparable() ? Kind::too_many_steps : Kind::ode_undecided);
  ending.is_complete = verdict || has_covered(1);
  ending.extent = extents_.back();
  return true;
}

void EndingJudge::fail(OrbitStatus status) {
  ending.is_complete = true;
  if (fate_->kind == Fate::Kind::diverges) {
    ending.kind = Kind::same;
  } else if (fate_->is_comparable() || fate_->is_confined) {
    ending.kind = status == OrbitStatus::diverged ? Kind::diverged : Kind::undefined;
  } else {
    ending.kind = Kind::ode_undecided;
  }
}

}  // namespace bifsweep
