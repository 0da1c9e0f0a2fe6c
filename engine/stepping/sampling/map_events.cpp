// The kernel halts each lane at the last step before its event. The few steps that follow are then
// taken on trial, and the event is found on the polynomial through them.

#include <algorithm>
#include <cmath>

#include "engine/jit/lowering.hpp"
#include "engine/numbers.hpp"
#include "engine/stepping/ensemble/ensemble.hpp"
#include "engine/stepping/orbit/stepping.hpp"
#include "engine/stepping/sampling/interpolant.hpp"
#include "engine/stepping/sampling/recording.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

constexpr std::int64_t pass_length = 64;
constexpr double map_rest_tolerance = 1e-14;

/// The rows are the variables, the count of steps, the count from which on a lane may halt, and the
/// variables of the step before.
KernelSpec halting_spec(const System& map, const Event& event, const State& uniform) {
  const std::size_t n = map.dimension();
  const Expr count = step_count_symbol();
  const Expr armed = Expr::symbol("#armed");
  const State before = private_symbols("before", n);
  KernelSpec spec = stepping_spec(map);
  spec.uniform = uniform;
  spec.state = joined(joined(map.variables, {count, armed}), before);
  spec.next.resize(n);
  // Lowered now, because the comparisons that follow would keep every division in it exact.
  const State next = lowered(spec.next, joined(spec.state, spec.inner.symbols));

  const auto argument = [&](const State& state, double steps) {
    return substitute(event.argument, joined(map.variables, {time_symbol()}),
                      joined(state, {(count + steps) * map.step}));
  };
  const Expr now = argument(map.variables, 0);
  Expr halts = less_equal(armed, count);
  if (event.kind == Event::Kind::maximum) {
    halts = halts * less(argument(before, -1), now) * less_equal(argument(next, 1), now);
  } else if (event.kind == Event::Kind::section) {
    halts = halts * less(now, 0) * less_equal(0, argument(next, 1));
  }
  spec.next = joined(joined(next, {count + 1, armed}), map.variables);
  for (std::size_t row = 0; row < spec.next.size(); ++row)
    spec.next[row] = select(halts, spec.state[row], spec.next[row]);
  return spec;
}

struct MapRecorder : EventRecorder {
  MapRecorder(const System& map, const Event& event, Isa isa, const State& uniform)
      : kind(event.kind),
        is_forced(map.is_forced()),
        stepper(extended_stepper(map, halting_spec(map, event, uniform), isa)),
        step(map.parameters, {map.step}),
        argument(joined(joined(map.parameters, map.variables), {time_symbol()}), {event.argument}) {
  }

  std::vector<EventSeries> run(const Cells& cells, const EventRequest& request) const override;

  Event::Kind kind;
  bool is_forced;
  Stepper stepper;
  Tape step;
  Tape argument;
};

/// One orbit's part in a run.
struct Member {
  Recording recording;
  double step;
  double waiting_since;
  StrobeTimes strobe;
  std::vector<double> halted_rows;
  OrbitFate halted_fate;
  std::vector<double> nodes;  ///< The states around the event.
  double first_node = 0;      ///< Its position from the step at which the lane halted.
};

class Run {
 public:
  Run(const MapRecorder& recorder, const Cells& cells, const EventRequest& request)
      : recorder_(recorder),
        cells_(cells),
        request_(request),
        n_(cells.dimension()),
        first_step_(static_cast<double>(request.first_step)),
        degree_(request.degree == 1 && recorder.kind == Event::Kind::maximum ? 2 : request.degree),
        ensemble_(recorder.stepper, cells, request.bound) {
    for (std::size_t cell = 0; cell < cells.size(); ++cell) begin(cell);
  }

  std::vector<EventSeries> finish() {
    std::vector<std::size_t> active;
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) active.push_back(cell);
    const auto is_over = [&](std::size_t cell) { return members_[cell].recording.is_over(); };
    for (std::erase_if(active, is_over); !active.empty(); std::erase_if(active, is_over)) {
      const std::vector<std::size_t> halted = seek(active);
      gather_nodes(halted);
      for (const std::size_t cell : halted) record(cell);
    }
    std::vector<EventSeries> all;
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
      all.push_back(std::move(members_[cell].recording.series()));
      all.back().fate.extend(ensemble_.fate(cell));
    }
    return all;
  }

 private:
  std::span<double> state(std::size_t cell) { return ensemble_.rows(cell).first(n_); }
  double& count(std::size_t cell) { return ensemble_.rows(cell)[n_]; }
  double& armed(std::size_t cell) { return ensemble_.rows(cell)[n_ + 1]; }
  std::span<double> before(std::size_t cell) { return ensemble_.rows(cell).last(n_); }
  bool is_strobe() const { return recorder_.kind == Event::Kind::strobe; }

  double argument(std::size_t cell, std::span<const double> at, double time) {
    inputs_.assign(cells_.parameters(cell).begin(), cells_.parameters(cell).end());
    inputs_.insert(inputs_.end(), at.begin(), at.end());
    inputs_.push_back(time);
    double value = 0;
    recorder_.argument.evaluate(inputs_, {&value, 1});
    return value;
  }

  void begin(std::size_t cell) {
    members_.push_back({.recording = Recording(cells_.start(cell), request_.keep),
                        .step = recorder_.step(cells_.parameters(cell)).front(),
                        .waiting_since = first_step_});
    Member& member = members_.back();
    count(cell) = first_step_;
    armed(cell) = first_step_ + (recorder_.kind == Event::Kind::maximum ? 1 : 0);
    std::ranges::copy(state(cell), before(cell).begin());
    if (!is_strobe() || member.recording.is_over()) return;
    member.strobe = StrobeTimes(argument(cell, state(cell), 0), first_step_ * member.step);
    if (!member.strobe.is_within_reach(member.step)) member.recording.end(EventOutcome::gave_up);
    armed(cell) = std::floor(next_strobe(member));
  }

  /// In steps from the time 0.
  double next_strobe(const Member& member) const {
    const double steps = member.strobe.at(member.recording.count()) / member.step;
    if (std::abs(steps - std::round(steps)) <= 1e-14 * steps) return std::round(steps);
    return degree_ == 0 ? std::ceil(steps) : steps;
  }

  /// Takes one pass of steps, and returns the members that halted in it.
  std::vector<std::size_t> seek(const std::vector<std::size_t>& active) {
    std::vector<double> unhalted;
    for (const std::size_t cell : active) unhalted.push_back(count(cell) + pass_length);
    ensemble_.advance(active, pass_length);
    std::vector<std::size_t> halted;
    for (std::size_t k = 0; k < active.size(); ++k) {
      const bool has_halted = count(active[k]) < unhalted[k];
      review(active[k], has_halted);
      if (has_halted && !members_[active[k]].recording.is_over()) halted.push_back(active[k]);
    }
    return halted;
  }

  void review(std::size_t cell, bool has_halted) {
    Member& member = members_[cell];
    if (!ensemble_.fate(cell).is_bounded()) return member.recording.end(EventOutcome::orbit_failed);
    const bool is_still = member.recording.observe(before(cell), state(cell), map_rest_tolerance);
    if (is_strobe() || count(cell) == first_step_) return;
    const bool is_late =
        !has_halted && count(cell) - member.waiting_since >= static_cast<double>(request_.patience);
    // Forcing may yet wake an orbit that is still.
    if (is_still && (is_late || !recorder_.is_forced)) {
      member.recording.rest(state(cell), count(cell) * member.step);
    } else if (is_late) {
      member.recording.end(EventOutcome::gave_up);
    }
  }

  void gather_nodes(const std::vector<std::size_t>& halted) {
    for (const std::size_t cell : halted) {
      Member& member = members_[cell];
      member.halted_rows.assign(ensemble_.rows(cell).begin(), ensemble_.rows(cell).end());
      member.halted_fate = ensemble_.fate(cell);
      member.first_node = degree_ > 1 && count(cell) > first_step_ ? -1 : 0;
      member.nodes.clear();
      if (member.first_node < 0) member.nodes.assign(before(cell).begin(), before(cell).end());
      armed(cell) = infinity;
    }
    const std::size_t wanted = std::max(degree_, 1) + 1;
    for (std::size_t node = 0; node < wanted; ++node) {
      if (node > 0) ensemble_.advance(halted, 1);
      for (const std::size_t cell : halted) {
        std::vector<double>& nodes = members_[cell].nodes;
        if (ensemble_.fate(cell).is_bounded() && nodes.size() < wanted * n_)
          nodes.insert(nodes.end(), state(cell).begin(), state(cell).end());
      }
    }
    for (const std::size_t cell : halted)
      std::ranges::copy(members_[cell].halted_rows, ensemble_.rows(cell).begin());
  }

  void record(std::size_t cell) {
    Member& member = members_[cell];
    const std::span<const double> nodes = member.nodes;
    const std::size_t node_count = nodes.size() / n_;
    const bool has_next = static_cast<double>(node_count) + member.first_node > 1;
    if (!has_next && !(is_strobe() && next_strobe(member) == count(cell)))
      return member.recording.end(EventOutcome::orbit_failed);
    ensemble_.fate(cell) = member.halted_fate;

    const double position = locate(cell, nodes, point_);
    if (request_.estimates_error && node_count > 3) {
      const double shift = locate(cell, nodes.first(nodes.size() - n_), rougher_) - position;
      EventSeries& series = member.recording.series();
      series.time_error = std::max(series.time_error, std::abs(shift) * member.step);
      for (std::size_t i = 0; i < n_; ++i)
        series.errors[i] = std::max(series.errors[i], std::abs(point_[i] - rougher_[i]));
    }
    member.recording.add(point_, is_strobe() && degree_ > 0
                                     ? member.strobe.at(member.recording.count())
                                     : (count(cell) + position) * member.step);
    member.waiting_since = count(cell);
    armed(cell) = is_strobe() ? std::floor(next_strobe(member)) : count(cell) + 1;
  }

  /// The event's position from the step at which the lane halted; its state goes to `point`.
  double locate(std::size_t cell, std::span<const double> nodes, std::vector<double>& point) {
    const Member& member = members_[cell];
    curve_.fit(nodes, n_, member.first_node);
    point.resize(n_);
    const auto move_to = [&](double position) {
      for (std::size_t i = 0; i < n_; ++i) point[i] = curve_.at(position, i).value;
    };
    double position = 0;
    if (is_strobe()) {
      position = next_strobe(member) - count(cell);
    } else if (recorder_.kind == Event::Kind::maximum) {
      position = degree_ == 0 ? 0 : peak(cell, nodes);
    } else {
      const auto height = [&](double at) {
        move_to(at);
        return argument(cell, point, (count(cell) + at) * member.step);
      };
      position = degree_ == 0 ? 1 : rising_zero(height, 0, 1);
    }
    move_to(position);
    if (position == std::floor(position)) {  // A step's own state, to the last bit.
      const auto node = static_cast<std::size_t>(position - member.first_node);
      std::ranges::copy(nodes.subspan(node * n_, n_), point.begin());
    }
    return position;
  }

  double peak(std::size_t cell, std::span<const double> nodes) {
    const Member& member = members_[cell];
    heights_.clear();
    for (std::size_t at = 0; at < nodes.size(); at += n_) {
      const double steps = count(cell) + member.first_node + static_cast<double>(heights_.size());
      heights_.push_back(argument(cell, nodes.subspan(at, n_), steps * member.step));
    }
    profile_.fit(heights_, 1, member.first_node);
    const auto descent = [&](double at) { return -profile_.at(at, 0).slope; };
    const double low = descent(0) > 0 ? -1 : 0;
    return descent(low) < 0 && descent(low + 1) > 0 ? rising_zero(descent, low, low + 1) : 0;
  }

  const MapRecorder& recorder_;
  const Cells& cells_;
  const EventRequest& request_;
  std::size_t n_;
  double first_step_;
  int degree_;
  Ensemble ensemble_;
  std::vector<Member> members_;
  Interpolant curve_;
  Interpolant profile_;
  std::vector<double> inputs_;
  std::vector<double> heights_;
  std::vector<double> point_;
  std::vector<double> rougher_;
};

std::vector<EventSeries> MapRecorder::run(const Cells& cells, const EventRequest& request) const {
  return Run(*this, cells, request).finish();
}

}  // namespace

std::unique_ptr<const EventRecorder> map_recorder(const System& map, const Event& event, Isa isa,
                                                  const State& uniform) {
  return std::make_unique<MapRecorder>(map, event, isa, uniform);
}

}  // namespace bifsweep
