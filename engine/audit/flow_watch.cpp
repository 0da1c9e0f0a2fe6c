#include "engine/audit/flow_watch.hpp"

#include <algorithm>
#include <cmath>

#include "engine/audit/extent.hpp"

namespace bifsweep {
namespace {

constexpr double least_samples = 8;
constexpr int most_retreats = 10;
/// The share of its extent by which the state should move between samples.
constexpr double usual_move = 0.08;

}  // namespace

FlowWatch::FlowWatch(const FlowSolution& solution, double bound, double longest_spacing)
    : solution_(solution),
      bound_(bound),
      longest_spacing_(longest_spacing),
      spacing_(longest_spacing),
      largest_(solution.state().size()) {
  earlier_.fill({solution.state().begin(), solution.state().end()});
}

double FlowWatch::move(const Box& box) const {
  double largest_move = 0;
  for (std::size_t i = 0; i < box.size(); ++i) {
    const double change = std::abs(solution_.state()[i] - earlier_[1][i]);
    const double recent = std::max(box[i].width(), extents.empty() ? 0 : extents.back()[i].width());
    if (change > 0) {
      largest_move = std::max(largest_move, change / (change + recent + 1e-6 * largest_[i]));
    }
  }
  return largest_move;
}

/// The time of a forced flow cannot be set back, and a population that has underflowed would die.
bool FlowWatch::can_go_back() const {
  for (std::size_t i = 0; i < largest_.size(); ++i) {
    if (largest_[i] > 0 && std::abs(earlier_[1][i]) < 1e-290) return false;
  }
  return std::isinf(longest_spacing_) && !extents.empty();
}

void FlowWatch::record(Box& box, std::vector<int>& turn_counts) {
  for (std::size_t i = 0; i < box.size(); ++i) {
    const double value = solution_.state()[i];
    const double middle = earlier_[1][i];
    const double before = (middle - earlier_[0][i]) / gaps_[0];
    const double after = (value - middle) / gaps_[1];
    double extreme = value;
    if ((before < 0 && after > 0) || (before > 0 && after < 0)) {
      const double curvature = (after - before) / (gaps_[0] + gaps_[1]);
      const double slope = before + curvature * gaps_[0];
      // At a sharp corner a parabola overshoots, by more than a smooth turn ever rises.
      const double rise = std::max(std::abs(value - middle), std::abs(middle - earlier_[0][i])) / 4;
      extreme = middle - std::clamp(slope / (4 * curvature) * slope, -rise, rise);
      ++turn_counts[i];
    }
    box[i] = {std::min({box[i].low, value, extreme}), std::max({box[i].high, value, extreme})};
    largest_[i] = std::max(largest_[i], magnitude(box[i]));
    earlier_[0][i] = middle;
    earlier_[1][i] = value;
  }
}

bool FlowWatch::watch(double duration, int sample_limit) {
  const double end = time_ + duration;
  Box box = box_at(solution_.state());
  std::vector<int> turn_counts(box.size());
  for (int retreats = 0; time_ < end;) {
    if (++sample_count_ > sample_limit) return false;
    const double gap = std::min({spacing_, duration / least_samples, longest_spacing_});
    status_ = solution_.advance(gap, bound_);
    if (status_ != OrbitStatus::bounded) return false;
    const double excess = move(box) / usual_move;
    if (excess > 2 && ++retreats <= most_retreats && can_go_back()) {
      solution_.set_state(earlier_[1]);
      spacing_ = gap / std::min(excess, 4.0);
      continue;
    }
    retreats = 0;
    time_ += gap;
    gaps_ = {gaps_[1], gap};
    spacing_ = gap / std::clamp(excess, 0.85, 2.0);
    record(box, turn_counts);
  }
  extents.push_back(std::move(box));
  end_times.push_back(time_);
  end_states.push_back(earlier_[1]);
  turns = std::ranges::max(turn_counts);
  return true;
}

}  // namespace bifsweep
