#include "engine/period/return_search.hpp"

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
  Returns(const EventSeries& series, std::size_t count, double unit)
      : n_(series.sizes.size()),
        count_(count),
        samples_(std::span(series.samples).last(count * n_)) {
    // In a short time, a drift moves little.
    const double duration = series.times.back() - series.times[series.times.size() - count];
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
      const double own = miss(lag, 1);
      if (own > 1) continue;
      for (int divisor = 1; divisor < lag; ++divisor) {
        if (lag % divisor == 0 && miss(divisor, clear_miss * own) < clear_miss * own) return 0;
      }
      return lag;
    }
    return 0;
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
    return samples_.subspan((count_ - 1 - k) * n_, n_);
  }

  /// How far any sample is from its counterpart in the last period, or something above `enough`.
  double miss(std::size_t lag, double enough) const {
    double worst = 0;
    for (std::size_t k = lag; k < count_ && worst <= enough; ++k)
      worst = std::max(worst, scaled_distance(ago(k), ago(k % lag), tolerances_));
    return worst;
  }

  std::size_t n_;
  std::size_t count_;
  std::span<const double> samples_;
  std::vector<double> sizes_;
  std::vector<double> tolerances_;
};

class ReturnSearch : public EndFinder {
 public:
  ReturnSearch(std::shared_ptr<const EventRecorder> recorder, const EventRequest& settings)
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
                                settings_.degree == 0 ? 0 : fine_degree,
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
  static bool judge(const EventSeries& series, std::size_t window, double unit, int longest,
                    OrbitEnd& end) {
    end = {.kind = series.fate.is_bounded() ? EndKind::aperiodic : EndKind::failed,
           .fate = series.fate};
    const bool is_at_rest = series.outcome == EventOutcome::at_rest;
    if (series.outcome != EventOutcome::complete && !is_at_rest) return false;
    const std::size_t n = series.sizes.size();
    const Returns returns(series, window, unit);
    end.period = is_at_rest ? 1 : returns.period(longest);
    const auto point =
        leading_point(std::span(series.samples).last(std::max(end.period, 1) * n), n);
    end.state.assign(point.begin(), point.end());
    if (end.period > 0) end.kind = EndKind::stable;
    return end.period == 0 && returns.is_promising(longest);
  }

  std::shared_ptr<const EventRecorder> recorder_;
  EventRequest settings_;
};

}  // namespace

std::unique_ptr<const EndFinder> return_search(std::shared_ptr<const EventRecorder> recorder,
                                               const EventRequest& settings) {
  return std::make_unique<ReturnSearch>(std::move(recorder), settings);
}

}  // namespace bifsweep
