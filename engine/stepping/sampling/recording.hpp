#pragma once

#include <functional>

#include "engine/stepping/sampling/events.hpp"

namespace bifsweep {

std::unique_ptr<const EventRecorder> map_recorder(const System& map, const Event& event, Isa isa,
                                                  const State& uniform);
std::unique_ptr<const EventRecorder> flow_recorder(const System& flow, const Event& event, Isa isa);

/// Where `f` rises through 0 between `low` and `high`; the nearer end if it does not.
double rising_zero(const std::function<double(double)>& f, double low, double high);

/// The times of a strobe's samples: the multiples of `interval` from `from` on.
class StrobeTimes {
 public:
  StrobeTimes() = default;
  StrobeTimes(double interval, double from);

  double at(std::size_t sample) const { return (first_ + static_cast<double>(sample)) * interval_; }
  /// Whether a sample takes few enough steps of this length to wait for.
  bool is_within_reach(double step) const { return interval_ <= 1e9 * step; }

 private:
  double interval_ = 1;
  double first_ = 0;
};

/// An EventSeries while it is filled.
class Recording {
 public:
  Recording(std::span<const double> start, std::int64_t keep);

  EventSeries& series() { return series_; }
  std::size_t count() const { return series_.times.size(); }
  bool is_over() const { return series_.outcome != EventOutcome::not_computed; }

  void add(std::span<const double> state, double time);
  /// Makes this state all the remaining samples.
  void rest(std::span<const double> state, double time);
  void end(EventOutcome outcome) { series_.outcome = outcome; }

  /// Takes note of a step, and tells whether the orbit is at rest: each variable moves by less than
  /// `tolerance` of its size and, unlike one that leaves a saddle, no faster than when last seen.
  bool observe(std::span<const double> before, std::span<const double> after, double tolerance);

 private:
  std::size_t keep_;
  EventSeries series_;
  std::vector<double> moves_;
};

}  // namespace bifsweep
