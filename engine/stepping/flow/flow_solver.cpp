#include "engine/stepping/flow/flow_solver.hpp"

#include <algorithm>
#include <cmath>

#include "engine/errors.hpp"
#include "engine/jit/flush_subnormals.hpp"
#include "engine/numbers.hpp"
#include "engine/stepping/failure.hpp"
#include "engine/stepping/flow/embedded_steps.hpp"
#include "engine/stepping/flow/flow_equations.hpp"

namespace bifsweep {
namespace {

using Vector = EmbeddedSteps::Vector;

/// A solution that needs more steps than this for one sample is given up.
constexpr std::int64_t most_steps_per_sample = 2'000'000;
constexpr double shortest_step = 1e-290;
constexpr int steps_between_stiffness_checks = 50;
/// A variable whose rate is beyond this when the steps run out is blowing up.
constexpr double runaway_rate = 1e250;

}  // namespace

/// A time that keeps what rounding takes from each sum (Knuth's two-sum), and so does not drift.
struct CompensatedTime {
  double value = 0;
  double lost = 0;

  CompensatedTime operator+(double term) const {
    const double sum = value + term;
    const double taken = sum - value;
    const double rest = (value - (sum - taken)) + (term - taken) + lost;
    const double rounded = sum + rest;
    return {rounded, rest - (rounded - sum)};
  }
};

/// Everything about a solution that a copy takes over.
struct FlowCourse {
  std::shared_ptr<const FlowEquations> equations;
  double tolerance = 0;
  double sample_time = 0;
  Workspace workspace;
  Vector inputs;  ///< The parameters, the origins, and room for the coordinates.
  Vector state;   ///< The variables.
  Vector point;   ///< The coordinates.
  Vector rate;
  Vector largest;  ///< Of each variable's magnitude so far.
  CompensatedTime time;
  double step = 0;

  bool is_stiff = false;
  bool went_negative = false;
  std::int64_t steps_taken = 0;
};

class FlowSolution::Integration : public FlowCourse {
 public:
  explicit Integration(FlowCourse course)
      : FlowCourse(std::move(course)),
        steps_(
            point.size(), [this](const double* at, double* out) { rates_at(at, out); },
            [this](const double* at, double* out) {
              equations->jacobian.evaluate(inputs_at(at), {out, point.size() * point.size()});
            }) {}

  void set_state(std::span<const double> values) {
    const std::size_t first_origin = equations->sample_time.input_count();
    for (std::size_t i = 0; i < state.size(); ++i) {
      state[i] = inputs[first_origin + i] = values[i];
      point[i] = equations->is_logarithmic[i] ? 0 : values[i];
      largest[i] = std::abs(values[i]);
    }
    if (equations->is_forced) point.back() = time.value;
    workspace.set_inputs(0, std::span(inputs).first(first_origin + state.size()));
    equations->rates.prepare(workspace);
    rates_at(point.data(), rate.data());
  }

  OrbitStatus advance(double duration, double bound) {
    const FlushSubnormals flush;
    const CompensatedTime end = time + duration;
    CompensatedTime remaining = {duration};
    double mark = duration;
    std::int64_t tries = 0;
    while (remaining.value > 0) {
      if (!std::ranges::all_of(rate, [](double v) { return std::isfinite(v); })) {
        return cause_of_failure(equations->plain_rates, inputs_at(point.data()));
      }
      if (mark - remaining.value >= sample_time) {
        mark = remaining.value;
        tries = 0;
      }
      if (++tries > most_steps_per_sample || step < shortest_step)
        return is_running_away() ? OrbitStatus::diverged : OrbitStatus::undefined;
      const double gained = try_step(remaining.value);
      const bool is_last = gained == remaining.value;
      remaining = is_last ? CompensatedTime{} : remaining + -gained;
      time = is_last ? end : time + gained;
      if (equations->is_forced) point.back() = time.value;
      if (std::ranges::any_of(state, [&](double v) { return std::abs(v) > bound; })) {
        return OrbitStatus::diverged;
      }
      if (++steps_taken % steps_between_stiffness_checks == 0) choose_method();
    }
    return OrbitStatus::bounded;
  }

 private:
  /// Under a rate like exp(x), the steps run out long before the variable reaches the bound.
  bool is_running_away() const {
    for (std::size_t i = 0; i < state.size(); ++i) {
      const bool is_inverted = !equations->is_logarithmic[i] && state[i] < 0;
      if ((is_inverted ? -rate[i] : rate[i]) > runaway_rate) return true;
    }
    return false;
  }

  void rates_at(const double* at, double* out) {
    std::copy_n(at, point.size(), workspace.state(0).data());
    equations->rates.evaluate(workspace);
    std::copy_n(workspace.output(0).data(), point.size(), out);
  }

  std::span<const double> inputs_at(const double* at) {
    std::copy_backward(at, at + point.size(), inputs.end());
    return inputs;
  }

  /// The largest error as a multiple of what is allowed; infinite if the step gave a NaN.
  double error_ratio(const EmbeddedSteps::Trial& trial) const {
    double worst = 0;
    for (std::size_t i = 0; i < state.size(); ++i) {
      const double size = std::max(std::abs(point[i]), std::abs(trial.point[i]));
      // A variable that passes through 0 is judged by a share of the size that it has had, and one
      // that is switched on from 0 by the size that it would have had.
      const double past = largest[i] > 0 ? largest[i] : std::abs(trial.rate[i]) * time.value;
      const double scale =
          equations->is_logarithmic[i] ? std::max(1.0, size / 16) : size + 1e-3 * past + 1e-290;
      const double ratio = std::abs(trial.error[i]) / (tolerance * scale);
      if (!std::isfinite(ratio + trial.point[i])) return infinity;
      worst = std::max(worst, ratio);
    }
    return worst;
  }

  /// Returns the time gained: 0 if the step was rejected.
  double try_step(double remaining) {
    double length = std::min(step, remaining);
    // A jump in the forcing can be located no better than the clock resolves.
    const double resolution =
        equations->is_forced ? 4e-15 * std::max(point.back(), 1e-3 * sample_time) : 0;
    if (equations->is_forced) {
      // A long step could pass over a smooth pulse too, and nothing but dt tells how long is long.
      length = equations->switches.clear_length(
          std::span(inputs).first(equations->sample_time.input_count()), point.back(),
          std::min(length, sample_time / 4), resolution);
    }
    const EmbeddedSteps::Trial& trial =
        is_stiff ? steps_.stiff_step(point, length) : steps_.explicit_step(point, rate, length);
    const double ratio = error_ratio(trial);
    const double factor =
        std::clamp(0.9 * apply(Op::power, ratio, is_stiff ? -0.25 : -0.2), 0.1, 5.0);
    const bool at_jump = std::isfinite(ratio) && length < resolution;
    if (ratio > 1 && !at_jump) {
      step = length * factor;
      return 0;
    }
    step = ratio > 1 ? length : std::max(length * factor, length < step ? step : 0);

    point = trial.point;
    rate = trial.rate;
    update_state();
    return length;
  }

  void update_state() {
    const std::size_t first_origin = equations->sample_time.input_count();
    for (std::size_t i = 0; i < state.size(); ++i) {
      state[i] = equations->is_logarithmic[i] ? inputs[first_origin + i] * apply(Op::exp, point[i])
                                              : point[i];
      largest[i] = std::max(largest[i], std::abs(state[i]));
      went_negative = went_negative || state[i] < -10 * tolerance * largest[i];
    }
  }

  /// The explicit pair is stable up to step * rate = 3.3, and stiff steps cost several times more.
  void choose_method() {
    throw_if_stopped();
    is_stiff = step * steps_.fastest_rate(point) > (is_stiff ? 3 : 1);
  }

  EmbeddedSteps steps_;
};

FlowSolution::FlowSolution(std::unique_ptr<Integration> integration)
    : integration_(std::move(integration)) {}

FlowSolution::FlowSolution(const FlowSolution& other) { *this = other; }

FlowSolution& FlowSolution::operator=(const FlowSolution& other) {
  integration_ = std::make_unique<Integration>(static_cast<const FlowCourse&>(*other.integration_));
  return *this;
}

FlowSolution::~FlowSolution() = default;

OrbitStatus FlowSolution::advance(double duration, double bound) {
  return integration_->advance(duration, bound);
}
void FlowSolution::set_state(std::span<const double> state) { integration_->set_state(state); }
std::span<const double> FlowSolution::state() const { return integration_->state; }
double FlowSolution::time() const { return integration_->time.value; }
double FlowSolution::sample_time() const { return integration_->sample_time; }
bool FlowSolution::went_negative() const { return integration_->went_negative; }

FlowSolver::FlowSolver(const System& flow, Isa isa, double accuracy)
    : equations_(std::make_shared<const FlowEquations>(flow, isa)), accuracy_(accuracy) {}

FlowSolution FlowSolver::start(std::span<const double> parameters, std::span<const double> state,
                               double time) const {
  const std::size_t coordinates = equations_->spec.state.size();
  const double sample_time = equations_->sample_time(parameters).front();
  FlowCourse course{.equations = equations_,
                    .tolerance = accuracy_ / 10,
                    .sample_time = sample_time,
                    .workspace = equations_->rates.workspace(),
                    .inputs = Vector(parameters.size() + state.size() + coordinates),
                    .state = Vector(state.size()),
                    .point = Vector(coordinates),
                    .rate = Vector(coordinates),
                    .largest = Vector(state.size()),
                    .time = {time},
                    .step = sample_time / 64};
  std::ranges::copy(parameters, course.inputs.begin());
  FlowSolution solution(std::make_unique<FlowSolution::Integration>(std::move(course)));
  solution.set_state(state);
  return solution;
}

}  // namespace bifsweep
