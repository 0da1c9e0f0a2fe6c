#include "engine/limit_sets/return_search.hpp"

#include <algorithm>
#include <cmath>

#include "engine/limit_sets/circles.hpp"
#include "engine/limit_sets/extent.hpp"
#include "engine/structure/angles.hpp"

namespace bifsweep {
namespace {

/// Whatever the scheme's order, its steps lie on a smooth curve that this degree follows closely.
constexpr int fine_degree = 7;
/// Samples must repeat within their interpolation's error, but that counts only within this range,
/// as a share of each variable's size or of the time between samples.
constexpr Range repeat_tolerances = {1e-7, 0.01};
/// So many estimated errors are allowed: a state's twice, and twice that for a difference of times.
constexpr double error_allowance = 4;
/// A drift moves little in a short time, so the tolerance shrinks with the time, down to this
/// share.
constexpr double shortest_duration = 1e-6;
/// Any shorter period must be missed by so many tolerances.
constexpr double clear_miss = 30;
/// A variable that moves by more than this share of itself is not just interpolated badly.
constexpr double clear_move = 1e-4;
constexpr std::size_t samples_per_batch = 1 << 19;

/// The last samples of a series, with each variable measured in what it may be off by.
class Returns {
 public:
  /// The series must have half as many again as `count`.
  Returns(const Recording& series, std::span<const double> periods, std::size_t count, double unit,
          bool is_timed)
      : series_(series), periods_(periods), n_(series.sizes.size()), count_(count) {
    const double duration = time_ago(0) - time_ago(count - 1);
    if (is_timed) {
      const double interval = duration / static_cast<double>(count);
      time_tolerance_ =
          std::clamp(2 * error_allowance * series.time_error, repeat_tolerances.low * interval,
                     repeat_tolerances.high * interval);
    }
    const double share = repeat_tolerances.low * std::clamp(duration, shortest_duration, 1.0);
    for (std::size_t i = 0; i < n_; ++i) {
      sizes_.push_back(period_of(periods, i) > 0 ? periods[i] : std::max(series.sizes[i], unit));
      tolerances_.push_back(std::clamp(error_allowance * series.errors[i], share * sizes_[i],
                                       repeat_tolerances.high * sizes_[i]));
    }
  }

  /// The least period, or 0.
  int period(int longest) const {
    for (int lag = 1; lag <= longest; ++lag) {
      if (miss(lag, 1) > 1) continue;
      // Long steps leave a ripple on a cycle, which repeats when they fit some number of turns.
      for (int divisor = 1; divisor < lag; ++divisor) {
        if (lag % divisor == 0 && miss(divisor, clear_miss) < clear_miss) return 0;
      }
      return is_leaving(lag) ? 0 : lag;
    }
    return 0;
  }

  /// From the earliest counterpart of the last sample on.
  void note_turns(LimitSet& set) const {
    const std::size_t turns = (count_ - 1) / set.period;
    set.seen = {time_ago(turns * set.period), time_ago(0)};
    set.turn_time = set.seen.width() / static_cast<double>(turns);
  }

  /// Whether the later samples come near to repeating, so that more may settle it.
  bool is_promising(int longest) const {
    for (int lag = 1; lag <= longest; ++lag) {
      std::size_t k = 0;
      while (k < count_ / 4 &&
             scaled_distance(ago(k), ago(k + lag), sizes_) < repeat_tolerances.high)
        ++k;
      if (k == count_ / 4) return true;
    }
    return false;
  }

 private:
  std::span<const double> ago(std::size_t k) const {
    return std::span(series_.samples).last((k + 1) * n_).first(n_);
  }
  double time_ago(std::size_t k) const { return series_.times[series_.times.size() - 1 - k]; }
  double interval_ago(std::size_t k) const { return time_ago(k) - time_ago(k + 1); }

  /// How far any sample is from its counterpart in the last period, or something above `enough`.
  double miss(std::size_t lag, double enough) const {
    double worst = 0;
    for (std::size_t k = lag; k < count_ && worst <= enough; ++k) {
      worst = std::max({worst, scaled_distance(ago(k), ago(k % lag), tolerances_),
                        std::abs(interval_ago(k) - interval_ago(k % lag)) / time_tolerance_});
    }
    return worst;
  }

  /// Whether some variable, however tiny, moves further with every turn, as a rare invader does.
  bool is_leaving(std::size_t lag) const {
    for (std::size_t i = 0; i < n_; ++i) {
      if (period_of(periods_, i) > 0) continue;
      const auto move = [&](std::size_t k) { return std::abs(ago(k)[i] - ago(k + lag)[i]); };
      const double noise =
          std::min(error_allowance * series_.errors[i], clear_move * std::abs(ago(0)[i]));
      std::size_t k = 0;
      while (k < count_ / 2 && move(k) > move(k + lag)) ++k;
      if (k == count_ / 2 && move(0) > noise) return true;
    }
    return false;
  }

  const Recording& series_;
  std::span<const double> periods_;
  std::size_t n_;
  std::size_t count_;
  double time_tolerance_ = infinity;
  std::vector<double> sizes_;
  std::vector<double> tolerances_;
};

/// Returns whether a longer series is worth taking.
bool judge(const Recording& series, std::size_t window, double unit, int longest,
           const ReturnSearch& search, LimitSet& set) {
  using enum LimitSet::Kind;
  set = {.kind = series.condition.is_bounded() ? unsettled : failed, .condition = series.condition};
  const bool is_at_rest = series.outcome == RecordOutcome::at_rest;
  if (series.outcome != RecordOutcome::complete && !is_at_rest) return false;
  const std::size_t n = series.sizes.size();
  const Returns returns(series, search.periods, window, unit, search.is_timed);
  set.period = is_at_rest ? 1 : returns.period(longest);
  const auto point = leading_point(std::span(series.samples).last(std::max(set.period, 1) * n), n);
  set.state.assign(point.begin(), point.end());
  if (set.period == 0) return returns.is_promising(longest);
  set.kind = set.period == 1 ? fixed_point : cycle;
  if (!is_at_rest) returns.note_turns(set);
  return false;
}

}  // namespace

std::vector<LimitSet> ReturnSearch::run(const Trajectories& orbits, Members open,
                                        std::span<const double> units,
                                        const CycleRequest& request) const {
  std::vector<LimitSet> sets(orbits.size());
  const std::size_t more = more_parameters.size() / orbits.size();
  const std::int64_t window = 2 * static_cast<std::int64_t>(std::max(request.max_period, 32));
  for (const std::int64_t keep : {3 * window / 2, 10 * window}) {
    const RecordRequest samples{keep, request.patience(), interpolates ? fine_degree : 0, true};
    Members promising;
    for (const Members& batch :
         in_batches(open, samples_per_batch / (keep * orbits.cells().dimension()))) {
      std::vector<double> parameters;
      for (const std::size_t cell : batch)
        std::ranges::copy(more_parameters.subspan(cell * more, more),
                          std::back_inserter(parameters));
      std::vector<Recording> all = recorder.run(orbits, batch, samples, parameters);
      for (std::size_t k = 0; k < all.size(); ++k) {
        onto_one_turn(all[k].samples, periods);
        if (judge(all[k], window, units[batch[k]], request.max_period, *this, sets[batch[k]]))
          promising.push_back(batch[k]);
      }
    }
    open = std::move(promising);
  }
  return sets;
}

}  // namespace bifsweep
