#include "engine/limit_sets/period/cycle_search.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/equilibria/stability/kink.hpp"
#include "engine/errors.hpp"
#include "engine/limit_sets/period/cycle_solver.hpp"
#include "engine/numbers.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {
namespace {

/// An orbit is looked at after each of these shares of its steps.
constexpr std::array<double, 4> shares = {0, 1.0 / 16, 3.0 / 16, 12.0 / 16};
constexpr std::size_t values_per_batch = 1 << 16;

// Distances from a cycle, with each variable in its own scale.
constexpr double upon = 1e-11;
constexpr double close = 1e-6;
constexpr double nearby = 0.02;

/// The last steps of an orbit.
class Window {
 public:
  Window(std::span<const double> states, std::span<const double> scales)
      : states_(states), scales_(scales), n_(scales.size()), half_(states.size() / n_ / 2) {}

  std::size_t steps() const { return 2 * half_; }
  std::span<const double> ago(std::size_t steps) const {
    return states_.subspan(states_.size() - (steps + 1) * n_, n_);
  }

  /// Whether states `lag` apart agree within `limit`, at the end and in the middle; if so, the
  /// limit becomes half of their distance, since a longer lag is of interest only if it does
  /// better.
  bool nearly_repeats(std::size_t lag, double& limit) const {
    for (std::size_t i = 0; i < n_; ++i) {
      if (std::abs(ago(0)[i] - ago(lag)[i]) >= limit * scales_[i]) return false;
    }
    const double distance = std::max(scaled_distance(ago(0), ago(lag), scales_),
                                     scaled_distance(ago(half_), ago(half_ + lag), scales_));
    if (distance >= limit) return false;
    limit = distance / 2;
    return true;
  }

  /// Whether the rounded orbit is periodic, and so will never leave.
  bool repeats_exactly(std::size_t period) const {
    for (std::size_t lag = period; lag <= 2 * half_; lag += period) {
      if (std::ranges::equal(ago(0), ago(lag))) return true;
    }
    return false;
  }

  /// Whether no variable, however tiny, moves faster than it did.
  bool is_slowing(std::size_t period) const {
    const std::size_t back = (2 * half_ / period - 1) * period;
    for (std::size_t i = 0; i < n_; ++i) {
      const double earlier = std::abs(ago(back)[i] - ago(back + period)[i]);
      if (std::abs(ago(0)[i] - ago(period)[i]) > std::max(earlier, 1e-15 * std::abs(ago(0)[i])))
        return false;
    }
    return true;
  }

  /// The furthest that any state is from its counterpart on the cycle. In chaos, the last state
  /// alone is always very near some long unstable cycle.
  double deviation(const Cycle& cycle) const {
    const std::size_t period = cycle.period;
    double largest = 0;
    for (std::size_t k = 0; k <= 2 * half_; ++k) {
      const auto point = std::span(cycle.points).subspan((period - k % period) % period * n_, n_);
      largest = std::max(largest, scaled_distance(ago(k), point, scales_));
    }
    return largest;
  }

  double distance(std::span<const double> state, const Cycle& cycle) const {
    double least = infinity;
    for (std::size_t at = 0; at < cycle.points.size(); at += n_)
      least =
          std::min(least, scaled_distance(state, std::span(cycle.points).subspan(at, n_), scales_));
    return least;
  }

 private:
  std::span<const double> states_;
  std::span<const double> scales_;
  std::size_t n_;
  std::size_t half_;
};

/// `trail` has the states at the two looks before the last; it is empty until then.
bool approaches(const Window& window, const Cycle& cycle, std::span<const double> trail) {
  const double distance = window.distance(window.ago(0), cycle);
  if (distance <= close && cycle.kind == EndKind::stable) return true;
  if (distance <= upon && cycle.kind == EndKind::neutral && window.is_slowing(cycle.period))
    return true;
  if (distance <= close && window.repeats_exactly(cycle.period)) return true;
  if (trail.empty()) return false;

  const double before_last = window.distance(trail.last(trail.size() / 2), cycle);
  const double earlier =
      std::max(window.distance(trail.first(trail.size() / 2), cycle), before_last);
  if (distance > 0.8 * earlier) return false;
  const double deviation = window.deviation(cycle);
  if (cycle.kind == EndKind::saddle) return deviation <= close && window.is_slowing(cycle.period);
  if (cycle.kind == EndKind::neutral && cycle.slowest_turn < infinity) {
    // On an ellipse around a centre, only a whole half turn shows whether the orbit closes in.
    const double turn = cycle.slowest_turn * static_cast<double>(window.steps()) / cycle.period;
    if (turn < std::numbers::pi || deviation > 0.8 * earlier) return false;
  }
  return deviation <= nearby && before_last <= 10 * nearby;
}

class CycleSearch : public EndFinder {
 public:
  CycleSearch(const System& system, Isa isa, const State& uniform)
      : is_flow_(system.is_flow()),
        orbits_(system, isa, uniform),
        kernel_(cycle_kernel(system, isa)),
        step_(system.parameters, {is_flow_ ? Expr(0) : system.step}) {
    if (has_kinks(system) && !system.is_forced()) kinks_.emplace(system);
  }

  std::vector<OrbitEnd> run(const Cells& cells, std::span<const double> units,
                            const EndRequest& request) const override;

 private:
  class Run;
  bool is_flow_;
  OrbitSolver orbits_;
  Kernel kernel_;
  Tape step_;
  std::optional<StabilityAnalyser> kinks_;
};

class CycleSearch::Run {
 public:
  Run(const CycleSearch& search, const Cells& cells, std::span<const double> units,
      const EndRequest& request)
      : search_(search),
        cells_(cells),
        units_(units),
        request_(request),
        n_(cells.dimension()),
        longest_(search.is_flow_ ? 1 : request.max_period),
        keep_(2 * std::max(longest_, 8) + 1),
        solver_(search.kernel_, n_),
        ends_(cells.size()),
        trails_(2 * cells.size() * n_),
        scales_(n_) {}

  std::vector<OrbitEnd> finish() {
    std::vector<std::size_t> open(cells_.size());
    for (std::size_t cell = 0; cell < open.size(); ++cell) open[cell] = cell;
    const std::size_t batch = std::max<std::size_t>(values_per_batch / (keep_ * n_) / 32, 1) * 32;
    for (std::size_t look = 0; look < shares.size(); ++look) {
      for (std::size_t first = 0; first < open.size(); first += batch)
        take_look(look, std::span(open).subspan(first, std::min(batch, open.size() - first)));
      std::erase_if(open, [&](std::size_t cell) { return ends_[cell].kind != EndKind::aperiodic; });
    }
    for (const std::size_t cell : open)
      ends_[cell].state.assign(cells_.start(cell).begin(), cells_.start(cell).end());
    return std::move(ends_);
  }

 private:
  void take_look(std::size_t look, std::span<const std::size_t> members) {
    const auto steps =
        static_cast<std::int64_t>(shares[look] * static_cast<double>(request_.steps));
    const Orbits orbits =
        search_.orbits_.run(subset(cells_, members), {steps, keep_, request_.bound});
    for (std::size_t k = 0; k < members.size(); ++k) {
      const std::size_t cell = members[k];
      ends_[cell].fate.extend(fate_of(orbits, k));
      if (!ends_[cell].fate.is_bounded()) {
        ends_[cell].kind = EndKind::failed;
        continue;
      }
      const auto states = std::span(orbits.samples).subspan(k * keep_ * n_, keep_ * n_);
      const auto trail = std::span(trails_).subspan(2 * cell * n_, 2 * n_);
      examine(cell, states, look + 1 == shares.size() ? trail : std::span<double>());
      std::ranges::copy(states.last(n_), cells_.start(cell).begin());
      std::ranges::copy(trail.last(n_), trail.begin());
      std::ranges::copy(states.last(n_), trail.last(n_).begin());
    }
  }

  void examine(std::size_t cell, std::span<const double> states, std::span<const double> trail) {
    for (std::size_t i = 0; i < n_; ++i) {
      double scale = units_[cell];
      for (std::size_t at = i; at < states.size(); at += n_)
        scale = std::max(scale, std::abs(states[at]));
      scales_[i] = scale;
    }
    const Window window(states, scales_);
    double limit = 4 * (trail.empty() ? close : nearby);
    for (int lag = 1; lag <= longest_ && limit > 0; ++lag) {
      if (!window.nearly_repeats(lag, limit)) continue;
      throw_if_stopped();
      double step = 0;
      search_.step_.evaluate(cells_.parameters(cell), {&step, 1});
      solver_.set_parameters(cells_.parameters(cell), step);
      const Cycle* cycle = solver_.solve(window.ago(0), lag, scales_);
      if (cycle == nullptr || !approaches(window, *cycle, trail)) continue;
      const std::span<const double> point = leading_point(cycle->points, n_);
      ends_[cell] = {cycle->kind, cycle->period, {point.begin(), point.end()}, ends_[cell].fate};
      if (search_.kinks_ && cycle->period == 1) judge_kink(cell);
      return;
    }
  }

  /// A point that attracts on one side alone has a basin, as a half-stable smooth one has.
  void judge_kink(std::size_t cell) {
    OrbitEnd& end = ends_[cell];
    std::vector<double> radius = end.state;
    for (double& entry : radius) entry = 1e-14 * std::abs(entry) + 1e-14 * units_[cell];
    const Spectrum spectrum = search_.kinks_->at(cells_.parameters(cell), end.state, radius);
    if (!spectrum.is_on_kink) return;
    const bool repels = spectrum.stability == Stability::unstable && !spectrum.has_stable_side;
    end.kind = spectrum.stability == Stability::stable ? EndKind::stable
               : repels                                ? EndKind::saddle
                                                       : EndKind::neutral;
  }

  const CycleSearch& search_;
  Cells cells_;  ///< Each starts where its orbit has got to.
  std::span<const double> units_;
  const EndRequest& request_;
  std::size_t n_;
  int longest_;
  std::int64_t keep_;
  CycleSolver solver_;
  std::vector<OrbitEnd> ends_;
  std::vector<double> trails_;
  std::vector<double> scales_;
};

std::vector<OrbitEnd> CycleSearch::run(const Cells& cells, std::span<const double> units,
                                       const EndRequest& request) const {
  return Run(*this, cells, units, request).finish();
}

}  // namespace

std::unique_ptr<const EndFinder> cycle_search(const System& system, Isa isa, const State& uniform) {
  return std::make_unique<CycleSearch>(system, isa, uniform);
}

}  // namespace bifsweep
