#include "engine/continuation/cycles/march.hpp"

#include <algorithm>

#include "engine/continuation/collocation/mesh.hpp"
#include "engine/numerics/dense/eigenvalues.hpp"

namespace bifsweep::continuation {
namespace {

/// The pieces that an interval may need, and those aimed at: a guess needs only some six digits.
constexpr double rough_pieces = 2;
constexpr double aimed_pieces = 1.5;
constexpr double most_step_growth = 2.5;
constexpr int most_rejections = 30;
/// Errors are measured against no less than this share of a small cycle.
constexpr double least_error_scale = 1e-2;
/// A step that moves no variable by this share of its size has not moved it.
constexpr double still_share = 1e-7;
constexpr int steps_at_rest = 12;

}  // namespace

March::March(const Collocation& equations, double parameter, Vector coordinates, double first_step)
    : equations_(equations),
      solver_(equations.field(), equations.chart(),
              equations.setting().parameters_at({&parameter, 1}), {}),
      forcing_period_(
          equations.field().forcing_period(equations.setting().parameters_at({&parameter, 1}))[0]),
      here_(std::move(coordinates)),
      step_(first_step) {
  for (const double value : here_) ranges_.push_back({value, value});
  solver_.set_scale(sizes(1));
  if (step_ > 0) return;
  solver_.field().put(0, here_.data(), 0);
  solver_.field().evaluate();
  double fastest = 0;
  for (std::size_t i = 0; i < here_.size(); ++i) {
    fastest = std::max(fastest, std::abs(solver_.field().rate(0, i)) / solver_.scale()[i]);
  }
  for (const Complex rate : eigenvalues(solver_.jacobian(0).entries))
    fastest = std::max(fastest, std::abs(rate));
  step_ = std::isnormal(fastest) ? 1 / fastest : 1;
}

Vector March::sizes_of(const Box& ranges, double least_share) const {
  Vector sizes;
  for (const Range& range : ranges) {
    sizes.push_back(
        std::max(range.width(), least_share * equations_.least_scale(sizes.size(), range)));
  }
  return sizes;
}

Vector March::sizes(double least_share) const { return sizes_of(ranges_, least_share); }

bool March::is_at_rest() const { return still_steps_ >= steps_at_rest; }

Box March::widened_by(const Vector& interval) const {
  Box ranges = ranges_;
  for (std::size_t k = 0; k + 1 < interval.size(); ++k) {
    Range& range = ranges[k % ranges.size()];
    range = {std::min(range.low, interval[k]), std::max(range.high, interval[k])};
  }
  return ranges;
}

bool March::advance(double until) {
  const Chart& chart = equations_.chart();
  for (int rejection = 0; rejection < most_rejections; ++rejection) {
    const double left = until - time_;
    const double duration = left <= step_ ? left : std::min(step_, left / 2);
    const std::optional<Vector> interval = solver_.step(
        here_, duration, {time_ / forcing_period_, (time_ + duration) / forcing_period_});
    step_ = duration / 2;
    if (!interval) continue;
    Box ranges = widened_by(*interval);
    const double pieces =
        pieces_needed(interval->data(), error_scale(chart, sizes_of(ranges, least_error_scale)));
    if (!(pieces < rough_pieces)) continue;

    const Vector next = solver_.end_of(*interval);
    bool has_moved = false;
    for (std::size_t i = 0; i < next.size(); ++i) {
      const double size = std::max(std::abs(chart.value_of(i, ranges[i].low)),
                                   std::abs(chart.value_of(i, ranges[i].high)));
      has_moved |=
          std::abs(chart.value_of(i, next[i]) - chart.value_of(i, here_[i])) > still_share * size;
    }
    still_steps_ = has_moved ? 0 : still_steps_ + 1;
    here_ = next;
    ranges_ = std::move(ranges);
    solver_.set_scale(sizes(1));
    passed_.insert(passed_.end(), interval->begin(), interval->end());
    time_ = duration == left ? until : time_ + duration;
    step_ = duration * std::min(most_step_growth, aimed_pieces / pieces);
    return true;
  }
  return false;
}

}  // namespace bifsweep::continuation
