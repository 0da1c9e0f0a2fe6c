#include "engine/stepping/sampling/recording.hpp"

#include <algorithm>
#include <cmath>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {

std::unique_ptr<const EventRecorder> make_event_recorder(const System& system, const Event& event,
                                                         Isa isa, const State& uniform) {
  return system.is_flow() ? flow_recorder(system, event, isa)
                          : map_recorder(system, event, isa, uniform);
}

// The Illinois method (Dowell and Jarratt, BIT 11, 1971).
double rising_zero(const std::function<double(double)>& f, double low, double high) {
  double below = f(low);
  if (!(below < 0)) return low;
  double above = f(high);
  if (!(above > 0)) return high;
  const double resolution = 1e-13 * (high - low);
  double guess = high;
  for (int turn = 0, last_side = 0; turn < 100 && high - low > resolution; ++turn) {
    guess = low + (high - low) * (below / (below - above));
    if (!(low < guess && guess < high)) return guess <= low ? low : high;
    const double value = f(guess);
    if (value == 0) break;
    const int side = value < 0 ? -1 : 1;
    (side < 0 ? low : high) = guess;
    (side < 0 ? below : above) = value;
    if (side == last_side) (side < 0 ? above : below) /= 2;
    last_side = side;
  }
  return guess;
}

StrobeTimes::StrobeTimes(double interval, double from)
    : interval_(interval), first_(std::abs(std::ceil(from / interval * (1 - 1e-14)))) {
  if (!(interval > 0 && interval < infinity)) {
    throw InputError("--record: the time between a strobe's samples is " +
                     format_number(interval, 6) + " in a cell; it must be finite and above 0");
  }
}

Recording::Recording(std::span<const double> start, std::int64_t keep)
    : keep_(keep), moves_(start.size()) {
  series_.errors.resize(start.size());
  for (const double value : start) series_.sizes.push_back(std::abs(value));
  if (std::isnan(start.front())) {
    series_.fate.status = OrbitStatus::undefined;
    end(EventOutcome::orbit_failed);
  }
}

void Recording::add(std::span<const double> state, double time) {
  series_.samples.insert(series_.samples.end(), state.begin(), state.end());
  series_.times.push_back(time);
  if (count() == keep_) end(EventOutcome::complete);
}

void Recording::rest(std::span<const double> state, double time) {
  while (count() < keep_) add(state, time);
  end(EventOutcome::at_rest);
}

bool Recording::observe(std::span<const double> before, std::span<const double> after,
                        double tolerance) {
  bool is_at_rest = true;
  for (std::size_t i = 0; i < after.size(); ++i) {
    const double move = std::abs(after[i] - before[i]);
    double& size = series_.sizes[i];
    size = std::max(size, std::abs(after[i]));
    const bool is_slowing = move <= std::max(moves_[i], 1e-15 * std::abs(after[i]));
    is_at_rest = is_at_rest && is_slowing && move <= tolerance * size;
    moves_[i] = move;
  }
  return is_at_rest;
}

}  // namespace bifsweep
