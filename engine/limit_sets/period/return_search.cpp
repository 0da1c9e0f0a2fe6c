#include "engine/limit_sets/period/return_search.hpp"
#include "engine/numbers.hpp"

#include <algorithm>
#include <cmath>

namespace bifsweep {
namespace {

/// Whatever the scheme's order, its steps lie on a smooth curve that this degree follows closely.
constexpr int fine_degree = 7;
constexpr double least_tolerance = 1e-7;
constexpr double most_tolerance = 0.01;
constexpr double clear_miss = 30;
constexpr std::size_t samples_per_batch = 1 << 19;

/// The last samples of a series, with each variable measured in what it may be off by.
class Returns {
 public:
  /// The series must have half as many again as `count`.
  Returns(const EventSeries& series, std::size_t count, double unit, bool is_timed)
      : series_(series), n_(series.sizes.size()), count_(count) {
    const double duration = time_ago(0) - time_ago(count - 1);
    if (is_timed) {
      const double interval = duration / static_cast<double>(count);
      time_tolerance_ =
          std::clamp(8 * series.time_error, least_tolerance * interval, most_tolerance * interval);
    }
    // In a short time, a drift moves little.
    const double share = least_tolerance * std::clamp(duration, 1e-6, 1.0);
    for (std::size_t i = 0; i < n_; ++i) {
      sizes_.push_back(std::max(series.sizes[i], unit));
      tolerances_.push_back(
          std::clamp(4 * series.errors[i], share * sizes_[i], most_tolerance * sizes_[i]));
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

  /// The times of the last sample, and of its earliest counterpart.
  Range whole_turns(std::size_t period) const {
    return {time_ago((count_ - 1) / period * period), time_ago(0)};
  }

  /// Whether the later samples come near to repeating, so that more may settle it.
  bool is_promising(int longest) const {
    for (int lag = 1; lag <= longest; ++lag) {
      std::size_t k = 0;
      while (k < count_ / 4 && scaled_distance(ago(k), ago(k + lag), sizes_) < 0.01) ++k;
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
      const auto move = [&](std::size_t k) { return std::abs(ago(k)[i] - ago(k + lag)[i]); };
      const double noise = std::min(4 * series_.errors[i], 1e-4 * std::abs(ago(0)[i]));
      std::size_t k = 0;
      while (k < count_ / 2 && move(k) > move(k + lag)) ++k;
      if (k == count_ / 2 && move(0) > noise) return true;
    }
    return false;
  }

  const EventSeries& series_;
  std::size_t n_;
  std::size_t count_;
  double time_tolerance_ = infinity;
  std::vector<double> sizes_;
  std::vector<double> tolerances_;
};

class ReturnSearch : public EndFinder {
 public:
  ReturnSearch(std::shared_ptr<const EventRecorder> recorder, const ReturnSettings& settings)
      : recorder_(std::move(recorder)), settings_(settings) {}

  std::vector<OrbitEnd> run(const Cells& cells, std::span<const double> units,
                            const EndRequest& request) const override {
    std::vector<OrbitEnd> ends(cells.size());
    std::vector<std::size_t> open(cells.size());
    for (std::size_t cell = 0; cell < open.size(); ++cell) open[cell] = cell;
    const std::int64_t window = 2 * static_cast<std::int64_t>(std::max(request.max_period, 32));
    for (const std::int64_t keep : {3 * window / 2, 10 * window}) {
      const EventRequest events{request.first_step,
                                keep,
                                settings_.patience,
                                request.bound,
                                settings_.interpolates ? fine_degree : 0,
                                true};
      const std::size_t batch = samples_per_batch / (keep * cells.dimension()) + 1;
      std::vector<std::size_t> promising;
      for (std::size_t first = 0; first < open.size(); first += batch) {
        const auto members = std::span(open).subspan(first, std::min(batch, open.size() - first));
        const std::vector<EventSeries> all = recorder_->run(subset(cells, members), events);
        for (std::size_t k = 0; k < all.size(); ++k) {
          if (judge(all[k], window, units[members[k]], request.max_period, ends[members[k]]))
            promising.push_back(members[k]);
        }
      }
      open = std::move(promising);
    }
    return ends;
  }

 private:
  /// Returns whether a longer series is worth taking.
  bool judge(const EventSeries& series, std::size_t window, double unit, int longest,
             OrbitEnd& end) const {
    end = {.kind = series.fate.is_bounded() ? EndKind::aperiodic : EndKind::failed,
           .fate = series.fate};
    const bool is_at_rest = series.outcome == EventOutcome::at_rest;
    if (series.outcome != EventOutcome::complete && !is_at_rest) return false;
    const std::size_t n = series.sizes.size();
    const Returns returns(series, window, unit, settings_.is_timed);
    end.period = is_at_rest ? 1 : returns.period(longest);
    const auto point =
        leading_point(std::span(series.samples).last(std::max(end.period, 1) * n), n);
    end.state.assign(point.begin(), point.end());
    if (end.period > 0) end.kind = EndKind::stable;
    if (end.period > 0 && !is_at_rest) end.seen = returns.whole_turns(end.period);
    return end.period == 0 && returns.is_promising(longest);
  }

  std::shared_ptr<const EventRecorder> recorder_;
  ReturnSettings settings_;
};

}  // namespace

std::unique_ptr<const EndFinder> return_search(std::shared_ptr<const EventRecorder> recorder,
                                               const ReturnSettings& settings) {
  return std::make_unique<ReturnSearch>(std::move(recorder), settings);
}

}  // namespace bifsweep
