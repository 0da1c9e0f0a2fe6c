#include "engine/audit/flow_watch.hpp"

#include <algorithm>
#include <cmath>

#include "engine/audit/extent.hpp"

namespace bifsweep {
namespace {

constexpr double least_samples = 8;
/// The share of its extent by which the state should move between samples.
constexpr double usual_move = 0.08;

}  // namespace

FlowWatch::FlowWatch(const FlowSolution& solution, double bound, double longest_spacing)
    : solution_(solution),
      bound_(bound),
      longest_spacing_(longest_spacing),
      spacing_(longest_spacing) {
  earlier_.fill({solution.state().begin(), solution.state().end()});
}

double FlowWatch::record(Box& box, std::vector<int>& turn_counts) const {
  double move = 0;
  for (std::size_t i = 0; i < box.size(); ++i) {
    const double value = solution_.state()[i];
    const double middle = earlier_[1][i];
    const double before = (middle - earlier_[0][i]) / gaps_[0];
    const double after = (value - middle) / gaps_[1];
    double extreme = value;
    if ((before < 0 && after > 0) || (before > 0 && after < 0)) {
      const double curvature = (after - before) / (gaps_[0] + gaps_[1]);
      const double slope = before + curvature * gaps_[0];
      extreme = middle - slope / (4 * curvature) * slope;
      ++turn_counts[i];
    }
    box[i] = {std::min({box[i].low, value, extreme}), std::max({box[i].high, value, extreme})};
    const double recent = box[i].width() + (extents.empty() ? 0 : extents.back()[i].width());
    const double noise =
        1e-6 * std::abs(value) + 1e-9 * std::abs(end_states.empty() ? 0 : end_states.front()[i]);
    if (value != middle) move = std::max(move, std::abs(value - middle) / (recent + noise));
  }
  return move;
}

bool FlowWatch::watch(double duration, int sample_limit) {
  const double end = solution_.time() + duration;
  Box box = box_at(solution_.state());
  std::vector<int> turn_counts(box.size());
  while (solution_.time() < end) {
    if (++sample_count_ > sample_limit) return false;
    gaps_ = {gaps_[1], std::min({spacing_, duration / least_samples, longest_spacing_})};
    status_ = solution_.advance(gaps_[1], bound_);
    if (status_ != OrbitStatus::bounded) return false;
    const double move = record(box, turn_counts);
    spacing_ = gaps_[1] * std::clamp(usual_move / (move + 1e-9), 0.6, 1.3);
    std::swap(earlier_[0], earlier_[1]);
    std::ranges::copy(solution_.state(), earlier_[1].begin());
  }
  extents.push_back(std::move(box));
  end_times.push_back(solution_.time());
  end_states.push_back(earlier_[1]);
  turns = std::ranges::max(turn_counts);
  return true;
}

}  // namespace bifsweep
