// A flow is probed at intervals in which its rates change little, however long `dt` is, and each
// event is found on the solution itself.

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/errors.hpp"
#include "engine/stepping/flow/flow_solver.hpp"
#include "engine/stepping/sampling/recording.hpp"
#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {
namespace {

constexpr double flow_rest_tolerance = 1e-12;
constexpr double most_turn = 0.3;
constexpr double shortest_probe = 0x1p-20;
constexpr std::int64_t most_probes_per_step = 16;

Expr rate_along(const System& flow, const Expr& e) {
  return directional_derivative({e}, joined(flow.variables, {time_symbol()}),
                                joined(flow.increment, {1}))
      .front();
}

/// What rises through 0 at an event; for a strobe, the time between samples.
Expr event_function(const System& flow, const Event& event) {
  return event.kind == Event::Kind::maximum ? -rate_along(flow, event.argument) : event.argument;
}

/// How much the rates differ, as a share of the largest, with each variable in units of its size.
double turn_between(std::span<const double> before, std::span<const double> after,
                    std::span<const double> sizes, double duration) {
  double change = 0;
  double speed = 1e-10 / duration;  // Slower than this, the rates are mostly rounding.
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const double fastest = std::max(std::abs(before[i]), std::abs(after[i]));
    const double unit = sizes[i] + fastest * duration + 1e-290;
    change = std::max(change, std::abs(after[i] - before[i]) / unit);
    speed = std::max(speed, fastest / unit);
  }
  return change / speed;
}

class FlowRecorder : public EventRecorder {
 public:
  FlowRecorder(const System& flow, const Event& event, Isa isa)
      : is_strobe_(event.kind == Event::Kind::strobe),
        is_forced_(flow.is_forced()),
        solver_(flow, isa),
        readings_(joined(joined(flow.parameters, flow.variables), {time_symbol()}),
                  joined(flow.increment, {rate_along(flow, event_function(flow, event)),
                                          event_function(flow, event)})) {}

  std::vector<EventSeries> run(const Cells& cells, const EventRequest& request) const override {
    std::vector<EventSeries> all;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
      Recording recording(cells.start(cell), request.keep);
      if (!recording.is_over()) {
        const auto parameters = cells.parameters(cell);
        const double dt = solver_.start(parameters, cells.start(cell)).sample_time();
        FlowSolution solution = solver_.start(parameters, cells.start(cell),
                                              static_cast<double>(request.first_step) * dt);
        if (is_strobe_) strobe(parameters, solution, request, recording);
        if (!is_strobe_) watch(parameters, solution, request, recording);
      }
      all.push_back(std::move(recording.series()));
    }
    return all;
  }

 private:
  /// The rates of the variables and of the event's function, and then that function.
  std::vector<double> read(std::span<const double> parameters, const FlowSolution& at) const {
    std::vector<double> inputs(parameters.begin(), parameters.end());
    inputs.insert(inputs.end(), at.state().begin(), at.state().end());
    inputs.push_back(at.time());
    return readings_(inputs);
  }

  static bool advance(FlowSolution& solution, double duration, double bound, Recording& recording) {
    throw_if_stopped();
    const OrbitStatus status = solution.advance(duration, bound);
    recording.series().fate.extend({status, solution.went_negative()});
    if (status != OrbitStatus::bounded) recording.end(EventOutcome::orbit_failed);
    return status == OrbitStatus::bounded;
  }

  void strobe(std::span<const double> parameters, FlowSolution& solution,
              const EventRequest& request, Recording& recording) const {
    const StrobeTimes times(read(parameters, solution).back(), solution.time());
    if (!times.is_within_reach(solution.sample_time())) recording.end(EventOutcome::gave_up);
    while (!recording.is_over()) {
      const double time = times.at(recording.count());
      if (!advance(solution, std::max(0.0, time - solution.time()), request.bound, recording))
        break;
      recording.observe(solution.state(), solution.state(), 0);
      recording.add(solution.state(), time);
    }
  }

  void watch(std::span<const double> parameters, FlowSolution& solution,
             const EventRequest& request, Recording& recording) const {
    const double dt = solution.sample_time();
    double probe = dt / 64;
    double waited = 0;
    std::int64_t probes = 0;
    for (std::vector<double> before = read(parameters, solution); !recording.is_over();) {
      FlowSolution next = solution;
      if (!advance(next, probe, request.bound, recording)) return;
      std::vector<double> after = read(parameters, next);
      const double turn = turn_between(before, after, recording.series().sizes, probe);
      const bool is_late = waited >= dt * static_cast<double>(request.patience) ||
                           ++probes > most_probes_per_step * request.patience;
      if (turn > most_turn && probe > shortest_probe * dt && !is_late) {
        probe /= 2;
        continue;
      }
      const bool is_still =
          recording.observe(solution.state(), next.state(), flow_rest_tolerance * probe / dt);
      waited += probe;
      if (is_still && (is_late || !is_forced_)) {
        recording.rest(next.state(), next.time());
      } else if (const auto found =
                     event_within(parameters, solution, probe, before, after, request.bound)) {
        recording.add(found->state(), found->time());
        waited = 0;
        probes = 0;
      } else if (is_late) {
        recording.end(EventOutcome::gave_up);
      }
      solution = next;
      before = std::move(after);
      if (turn < most_turn / 3) probe = std::min(2 * probe, dt);
    }
  }

  /// `before` and `after` are the readings at the ends of the probe.
  std::optional<FlowSolution> event_within(std::span<const double> parameters,
                                           const FlowSolution& from, double probe,
                                           std::span<const double> before,
                                           std::span<const double> after, double bound) const {
    const auto moved = [&](double duration) {
      FlowSolution solution = from;
      solution.advance(duration, bound);
      return solution;
    };
    const auto height = [&](double duration) { return read(parameters, moved(duration)).back(); };
    if (before.back() < 0 && after.back() >= 0) return moved(rising_zero(height, 0, probe));

    // An orbit that grazes the section crosses it twice within one probe.
    const double side = before.back() < 0 ? -1 : 1;
    const std::size_t slope = before.size() - 2;
    const bool turns_back =
        side * before[slope] < 0 && side * after[slope] > 0 && side * after.back() > 0;
    const double reach = probe * (std::abs(before[slope]) + std::abs(after[slope]));
    if (!turns_back || std::abs(before.back() + after.back()) > reach) return std::nullopt;
    const double turn = rising_zero(
        [&](double duration) { return side * read(parameters, moved(duration))[slope]; }, 0, probe);
    if (side * height(turn) >= 0) return std::nullopt;
    return moved(side < 0 ? rising_zero(height, 0, turn) : rising_zero(height, turn, probe));
  }

  bool is_strobe_;
  bool is_forced_;
  FlowSolver solver_;
  Tape readings_;
};

}  // namespace

std::unique_ptr<const EventRecorder> flow_recorder(const System& flow, const Event& event,
                                                   Isa isa) {
  return std::make_unique<FlowRecorder>(flow, event, isa);
}

}  // namespace bifsweep
