#include "engine/limit_sets/lyapunov/qr_method.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "engine/errors.hpp"
#include "engine/limit_sets/lyapunov/frame.hpp"
#include "engine/numbers.hpp"
#include "engine/numerics/dense/eigenvalues.hpp"
#include "engine/stepping/ensemble/ensemble.hpp"
#include "engine/stepping/orbit/stepping.hpp"
#include "engine/symbolic/derivative.hpp"

namespace bifsweep {
namespace {

/// The logarithm of the condition number that a frame may reach.
constexpr double most_spread = 9;
constexpr double longest_interval = 1024;
constexpr double shortest_flow_interval = 0x1p-24;
constexpr double most_intervals_per_step = 1000;
/// A flow's tangent vector is held with this added, which makes its error control absolute.
constexpr double offset = 2;

/// An orbit with its frame.
struct Position {
  double step;
  std::vector<double> state;
  Frame frame;
  OrbitFate fate;
};

struct Motion {
  /// Moves the state, the vectors and the fate on by a number of steps.
  std::function<void(Position&, double steps)> propagate;
  /// Adds the growth over a number of steps at once, if it is known, and returns whether it is.
  std::function<bool(Position&, double steps)> skip = [](Position&, double) { return false; };
  double shortest_interval = 1;
};

KernelSpec tangent_spec(const System& map) {
  KernelSpec spec = stepping_spec(map);
  const State tangent = private_symbols("tangent", map.dimension());
  const State next = in_counted_time(map, differentiable(map, map.next));
  spec.state = joined(spec.state, tangent);
  spec.next = joined(spec.next, directional_derivative(next, map.variables, tangent));
  spec.uniform = spec.inputs;
  return spec;
}

System with_tangent(System flow) {
  const State held = private_symbols("tangent", flow.dimension());
  const State tangent = held - State(held.size(), offset);
  flow.increment =
      joined(flow.increment, directional_derivative(flow.increment, flow.variables, tangent));
  flow.variables = joined(flow.variables, held);
  return flow;
}

/// The ensemble has a member for each vector.
void propagate_map(Ensemble& ensemble, Position& at, double steps) {
  const std::size_t n = at.state.size();
  std::vector<std::size_t> members(n);
  std::iota(members.begin(), members.end(), 0);
  for (const std::size_t k : members) {
    const std::span<double> rows = ensemble.rows(k);
    std::ranges::copy(at.state, rows.begin());
    if (rows.size() > 2 * n) rows[n] = at.step;
    std::ranges::copy(at.frame.vector(k), rows.last(n).begin());
  }
  ensemble.advance(members, static_cast<std::int64_t>(steps));
  at.fate.extend(ensemble.fate(0));
  std::ranges::copy(ensemble.rows(0).first(n), at.state.begin());
  for (const std::size_t k : members)
    std::ranges::copy(ensemble.rows(k).last(n), at.frame.vector(k).begin());
}

void propagate_flow(const FlowSolver& flow, const FlowSolver& tangent_flow,
                    std::span<const double> parameters, double dt, double bound, Position& at,
                    double steps) {
  const std::size_t n = at.state.size();

  FlowSolution orbit = flow.start(parameters, at.state, at.step * dt);
  const OrbitStatus status = orbit.advance(steps * dt, bound);
  at.fate.extend({status, orbit.went_negative()});
  for (std::size_t k = 0; k < n && at.fate.is_bounded(); ++k) {
    std::vector<double> start = at.state;
    for (const double value : at.frame.vector(k)) start.push_back(value + offset);
    FlowSolution both = tangent_flow.start(parameters, start, at.step * dt);
    const bool is_solved = both.advance(steps * dt, 1e300) == OrbitStatus::bounded;
    for (std::size_t i = 0; i < n; ++i)
      at.frame.vector(k)[i] = is_solved ? both.state()[n + i] - offset : not_a_number;
  }
  std::ranges::copy(orbit.state(), at.state.begin());
}

/// At an equilibrium the exponents are the eigenvalues' real parts, however stiff the flow.
bool skip_at_rest(const Tape& linearization, std::span<const double> parameters, double duration,
                  Position& at) {
  const std::size_t n = at.state.size();
  std::vector<double> inputs(parameters.begin(), parameters.end());
  inputs.insert(inputs.end(), at.state.begin(), at.state.end());
  const std::vector<double> values = linearization(inputs);
  bool is_exact = true;
  for (std::size_t i = 0; i < n; ++i) {
    double terms = 0;
    for (std::size_t j = 0; j < n; ++j) terms += std::abs(values[n + i * n + j] * at.state[j]);
    if (!(std::abs(values[i]) <= 1e-12 * terms + 1e-280)) return false;
    is_exact = is_exact && values[i] == 0;
  }
  const std::vector<Complex> rates = eigenvalues(std::span(values).subspan(n));
  if (!(rates.front().real() <= 0 || is_exact)) return false;
  std::ranges::sort(at.frame.growth(), std::greater{});
  for (std::size_t k = 0; k < n; ++k) at.frame.growth()[k] += rates[k].real() * duration;
  return true;
}

/// Returns whether the frame got through. The intervals are powers of two.
bool follow(const Motion& motion, std::int64_t steps, Position& at) {
  const double end = at.step + static_cast<double>(steps);
  double tries_left = most_intervals_per_step * static_cast<double>(steps + 1000);
  Position trial = at;
  for (double interval = 1; at.step < end && tries_left > 0; --tries_left) {
    throw_if_stopped();
    if (motion.skip(at, end - at.step)) {
      at.step = end;
      break;
    }
    const double length = std::min(interval, end - at.step);
    trial = at;
    motion.propagate(trial, length);
    trial.step += length;
    at.fate = trial.fate;
    if (!at.fate.is_bounded()) return false;
    const double spread = trial.frame.orthonormalize();
    if (!(spread <= most_spread) && interval > motion.shortest_interval) {
      interval /= 2;
      continue;
    }
    if (std::isnan(spread)) return false;
    std::swap(at, trial);
    if (spread < most_spread / 3) interval = std::min(2 * interval, longest_interval);
  }
  return at.step >= end;
}

OrbitFate measure(const Motion& motion, std::span<const double> start, const FrameCourse& course,
                  std::span<double> growth) {
  Position at{static_cast<double>(course.first_step),
              {start.begin(), start.end()},
              Frame(start.size()),
              {}};
  if (!follow(motion, course.aligning, at)) return at.fate;
  std::ranges::fill(at.frame.growth(), 0);
  if (follow(motion, course.measuring, at)) std::ranges::copy(at.frame.growth(), growth.begin());
  return at.fate;
}

}  // namespace

QrMethod::QrMethod(const System& system, Isa isa) {
  if (system.is_flow()) {
    flow_.emplace(system, isa);
    tangent_flow_.emplace(with_tangent(system), isa, 1e-11);
    if (system.is_forced()) return;
    linearization_.emplace(
        joined(system.parameters, system.variables),
        joined(system.increment, flattened(jacobian(system.increment, system.variables))));
  } else {
    map_.emplace(extended_stepper(system, tangent_spec(system), isa));
  }
}

OrbitFate QrMethod::grow(std::span<const double> parameters, std::span<const double> start,
                         const FrameCourse& course, std::span<double> growth) const {
  if (flow_) {
    const double dt = flow_->start(parameters, start).sample_time();
    const auto skip = [&](Position& at, double steps) {
      return linearization_ && skip_at_rest(*linearization_, parameters, steps * dt, at);
    };
    const auto propagate = [&](Position& at, double steps) {
      propagate_flow(*flow_, *tangent_flow_, parameters, dt, course.bound, at, steps);
    };
    return measure({propagate, skip, shortest_flow_interval}, start, course, growth);
  }
  Cells copies(parameters.size(), start.size());
  for (std::size_t k = 0; k < start.size(); ++k) copies.add(parameters, start);
  Ensemble ensemble(*map_, copies, course.bound);
  const auto propagate = [&](Position& at, double steps) { propagate_map(ensemble, at, steps); };
  return measure({.propagate = propagate}, start, course, growth);
}

}  // namespace bifsweep
