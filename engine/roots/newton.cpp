#include "engine/roots/newton.hpp"

#include <algorithm>
#include <cmath>

#include "engine/errors.hpp"
#include "engine/expr/derivative.hpp"
#include "engine/expr/linear_solve.hpp"
#include "engine/numbers.hpp"
#include "engine/roots/pivoted_lu.hpp"

namespace bifsweep {
namespace {

constexpr int steps_per_round = 8;
constexpr int round_limit = 32;
constexpr double largest_compiled_work = 4000;
/// A step towards an edge of the box leaves at least this share of the way. The edge is often where
/// a function's domain ends, and roots of any smallness may lie before it.
constexpr double edge_share = 1.0 / 16;
/// Added to the Jacobian's diagonal, relative to its row, so that a conserved quantity, which
/// makes it singular everywhere, does not stop the method.
constexpr double regularisation = 1e-11;

/// Below this size a coordinate's changes are measured absolutely.
double small_size(Range range) { return 1e-6 * unit_size(range) + 1e-12 * range.width(); }

Expr is_finite(const Expr& e) { return less(abs(e), infinity); }

State newton_step(const RootProblem& problem) {
  const State& x = problem.variables;
  const std::size_t n = x.size();
  ExprMatrix matrix = jacobian(problem.reduced, x);
  State sizes, on_plane, right;
  for (std::size_t i = 0; i < n; ++i) {
    sizes.push_back(abs(x[i]) + small_size(problem.box[i]));
    on_plane.push_back(problem.has_plane(i) ? equal(x[i], 0) : 0);
  }
  for (std::size_t i = 0; i < n; ++i) {
    Expr row_size = 0;
    for (std::size_t j = 0; j < n; ++j) {
      matrix[i][j] = select(on_plane[i], 0, select(is_finite(matrix[i][j]), matrix[i][j], 0));
      if (n > 1) row_size = row_size + select(on_plane[j], 0, abs(matrix[i][j]) * sizes[j]);
    }
    const Expr shift = regularisation * row_size / sizes[i] + 1e-150;
    matrix[i][i] = select(on_plane[i], 1, matrix[i][i] - shift);
    right.push_back(select(on_plane[i], 0, -problem.reduced[i]));
  }
  State step = solve_linear(matrix, right);
  for (std::size_t i = 0; i < n; ++i) step[i] = select(on_plane[i], 0, step[i]);
  return step;
}

/// The state is the point, the last point at which the equations were defined, and the step there.
KernelSpec newton_kernel(const RootProblem& problem) {
  const State& x = problem.variables;
  const State last = private_symbols("last", x.size());
  const State last_step = private_symbols("step", x.size());
  const State step = newton_step(problem);
  Expr total = 0;
  for (const Expr& component : step) total = total + abs(component);
  const Expr is_defined = is_finite(total);

  State next_x, next_last, next_step;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const auto [low, high] = problem.box[i];
    const Expr moved = min(max(x[i] + step[i], low + edge_share * (x[i] - low)),
                           high - edge_share * (high - x[i]));
    next_x.push_back(select(is_defined, moved, 0.5 * (x[i] + last[i])));
    next_last.push_back(select(is_defined, x[i], last[i]));
    next_step.push_back(select(is_defined, step[i], last_step[i]));
  }
  return {.inputs = problem.parameters,
          .state = joined(joined(x, last), last_step),
          .next = joined(joined(next_x, next_last), next_step)};
}

/// Decides after each round of steps whether a run goes on.
class Progress {
 public:
  /// `state` is laid out as the kernel's.
  std::optional<Trials::End> judge(const Box& box, std::span<const double> state) {
    const std::size_t n = box.size();
    double length = 0;
    bool is_converged = true, is_close = true, is_stuck = true;
    for (std::size_t i = 0; i < n; ++i) {
      const double size = std::abs(state[n + i]) + small_size(box[i]);
      const double step = std::abs(state[2 * n + i]);
      length += step / (box[i].width() + size);
      is_converged = is_converged && step <= 1e-9 * size;
      is_close = is_close && step <= 1e-2 * size;
      is_stuck = is_stuck && std::abs(state[i] - state[n + i]) <= 1e-10 * size;
    }
    if (is_converged) return Trials::End::converged;
    if (!(length < 0.9 * shortest_)) ++setbacks_;
    shortest_ = std::min(shortest_, length);
    if (!is_stuck && setbacks_ < 2 && ++rounds_ < round_limit) return std::nullopt;
    return is_close ? Trials::End::stalled : Trials::End::lost;
  }

 private:
  double shortest_ = infinity;
  int setbacks_ = 0;
  int rounds_ = 0;
};

void load(Trials& trials, std::size_t trial, std::span<double> state) {
  const std::size_t n = trials.dimension;
  for (std::size_t i = 0; i < n; ++i) {
    state[i] = state[n + i] = trials.point(trial)[i];
    state[2 * n + i] = infinity;
  }
}

void store(Trials& trials, std::size_t trial, std::span<const double> state, Trials::End end) {
  const std::size_t n = trials.dimension;
  for (std::size_t i = 0; i < n; ++i) {
    trials.point(trial)[i] = state[n + i];
    trials.step(trial)[i] = state[2 * n + i];
  }
  trials.end[trial] = end;
}

}  // namespace

Newton::Newton(const RootProblem& problem, Isa isa)
    : problem_(problem), reduced_(problem.reduced, problem.variables, problem.parameters) {
  if (work_per_step() <= largest_compiled_work) kernel_.emplace(newton_kernel(problem), isa);
}

double Newton::work_per_step() const {
  const auto n = static_cast<double>(problem_.dimension());
  return n * (static_cast<double>(reduced_.operation_count()) + n * n);
}

void Newton::run(const Cells& cells, Trials& trials) const {
  trials.steps.resize(trials.points.size());
  trials.end.resize(trials.size());
  if (kernel_) return run_in_lanes(cells, trials);
  for (std::size_t trial = 0; trial < trials.size(); ++trial) {
    throw_if_stopped();
    run_one(cells.parameters(trials.cell[trial]), trials, trial);
  }
}

void Newton::run_in_lanes(const Cells& cells, Trials& trials) const {
  struct Lane {
    std::optional<std::size_t> trial;
    std::optional<std::size_t> cell;
    Progress progress;
  };
  Workspace workspace = kernel_->workspace();
  std::vector<Lane> lanes(workspace.lanes());
  std::vector<double> state(3 * trials.dimension);
  for (std::size_t started = 0, finished = 0; finished < trials.size();) {
    throw_if_stopped();
    for (std::size_t k = 0; k < lanes.size() && started < trials.size(); ++k) {
      if (lanes[k].trial) continue;
      const std::size_t cell = trials.cell[started];
      if (lanes[k].cell != cell) workspace.set_inputs(k, cells.parameters(cell));
      load(trials, started, state);
      workspace.set_state(k, state);
      lanes[k] = {started++, cell, {}};
    }
    kernel_->prepare(workspace);
    kernel_->advance(workspace, steps_per_round);
    for (std::size_t k = 0; k < lanes.size(); ++k) {
      if (!lanes[k].trial) continue;
      workspace.get_state(k, state);
      if (const auto end = lanes[k].progress.judge(problem_.box, state)) {
        store(trials, *lanes[k].trial, state, *end);
        lanes[k].trial.reset();
        ++finished;
      }
    }
  }
}

void Newton::run_one(std::span<const double> parameters, Trials& trials, std::size_t trial) const {
  const std::size_t n = trials.dimension;
  std::vector<double> state(3 * n), step(n), right(n), error(n);
  load(trials, trial, state);
  const std::span x = std::span(state).first(n);
  std::vector<std::size_t> free;
  Linearization local;
  PivotedLu lu;
  Progress progress;
  for (int count = 1;; ++count) {
    free.clear();
    for (std::size_t i = 0; i < n; ++i) {
      if (x[i] != 0 || !problem_.has_plane(i)) free.push_back(i);
    }
    reduced_.evaluate(x, parameters, local);
    bool is_defined = true, is_solved = true;
    for (std::size_t k = 0; k < free.size(); ++k) {
      right[k] = -local.value[free[k]];
      error[k] = local.value_error[free[k]];
      is_defined = is_defined && std::isfinite(right[k]);
      is_solved = is_solved && std::abs(right[k]) <= error[k];
    }
    if (is_defined) {
      lu.factor(free.size(), free.size(), [&](std::size_t i, std::size_t j) {
        const double entry = local.jacobian[free[i] * n + free[j]];
        return std::isfinite(entry) ? entry : 0;
      });
      lu.solve(right, error, infinity, step);
      std::ranges::copy(x, state.begin() + static_cast<std::ptrdiff_t>(n));
      std::ranges::fill(std::span(state).last(n), 0);
      if (is_solved) return store(trials, trial, state, Trials::End::converged);
      for (std::size_t k = 0; k < free.size(); ++k) {
        const std::size_t i = free[k];
        const auto [low, high] = problem_.box[i];
        state[2 * n + i] = step[k];
        x[i] = std::min(std::max(x[i] + step[k], low + edge_share * (x[i] - low)),
                        high - edge_share * (high - x[i]));
      }
    } else {
      for (std::size_t i = 0; i < n; ++i) x[i] = (x[i] + state[n + i]) / 2;
    }
    if (count % steps_per_round != 0) continue;
    if (const auto end = progress.judge(problem_.box, state))
      return store(trials, trial, state, *end);
  }
}

}  // namespace bifsweep
