#include "engine/equilibria/search/newton.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"
#include "engine/numerics/pivoted_lu.hpp"

namespace bifsweep {
namespace {

/// A run is looked at after so many steps, and must show progress after a round of such looks.
constexpr int steps_per_look = 4;
constexpr int looks_per_round = 2;
constexpr int newton_round_limit = 32;
constexpr double largest_compiled_work = 4000;
/// In few variables all faces are tried, so no run need change its face, and long formulas make a
/// search so slow that compiling pays for more.
constexpr std::size_t few_variables = 6;
constexpr double largest_compiled_work_in_few = 40000;
/// So many runs share the cost of a kernel's call.
constexpr std::size_t newton_lanes = 64;
/// A round that shortens the step by less than this is a setback.
constexpr double progress_ratio = 0.9;
/// A species that can invade comes in at this share of its unit.
constexpr double invader_share = 0.01;

/// Decides at each look whether a run goes on.
class Progress {
 public:
  /// From its `standing`, and without branches, which no CPU could foresee.
  bool is_over(double length, double has_halted) {
    const bool ends_round = ++looks_ % looks_per_round == 0;
    setbacks_ += static_cast<int>(ends_round & !(length < progress_ratio * shortest_));
    shortest_ = std::min(shortest_, std::array{infinity, length}[ends_round ? 1 : 0]);
    return (has_halted != 0) | (setbacks_ >= 2) | (looks_ >= looks_per_round * newton_round_limit);
  }

 private:
  double shortest_ = infinity;
  int setbacks_ = 0;
  int looks_ = 0;
};

/// The entries of `state` are those of `newton_state`, and lie `stride` apart.
void load(Trials& trials, std::size_t trial, double* state, std::size_t stride) {
  const std::size_t n = trials.dimension;
  for (std::size_t i = 0; i < n; ++i) {
    state[i * stride] = state[(n + i) * stride] = trials.point(trial)[i];
    state[(2 * n + i) * stride] = state[(3 * n + i) * stride] = infinity;
  }
}

void store(Trials& trials, std::size_t trial, const double* state, std::size_t stride,
           Trials::End end) {
  const std::size_t n = trials.dimension;
  const std::size_t first = end == Trials::End::converged ? 0 : n;
  for (std::size_t i = 0; i < n; ++i) {
    trials.point(trial)[i] = state[(first + i) * stride];
    trials.step(trial)[i] = state[(2 * n + i) * stride];
  }
  trials.end[trial] = end;
}

Trials::End end_with_code(double code) { return static_cast<Trials::End>(static_cast<int>(code)); }

/// Newton's step in numbers, for problems too large to have it as a graph.
class NumericStep {
 public:
  NumericStep(const RootProblem& problem, const Linearizer& reduced)
      : problem_(problem), reduced_(reduced) {}

  /// Returns whether the equations hold already.
  bool compute(std::span<const double> x, std::span<const double> parameters,
               std::span<const double> divides, std::span<double> step) {
    reduced_.evaluate(x, parameters, local_);
    std::vector<std::size_t> free;
    std::vector<std::size_t> place(x.size(), held);
    std::vector<double> right, error;
    bool is_solved = true;
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (x[i] == 0 && problem_.has_plane(i)) continue;
      place[i] = free.size();
      free.push_back(i);
      right.push_back(-local_.value[i]);
      error.push_back(local_.value_error[i]);
      is_solved = is_solved && std::abs(right.back()) <= error.back();
    }
    std::ranges::fill(step, 0);
    if (is_solved) return true;
    entries_.clear();
    for (const std::size_t i : free) {
      const auto add = [&](std::size_t j, double shift) {
        const double entry = local_.jacobian[i * x.size() + j] - shift;
        if (place[j] != held && std::isfinite(entry))
          entries_.push_back({place[i], place[j], entry});
      };
      add(i, divides[i] != 0 ? local_.value[i] / x[i] : 0);
      for (const std::size_t j : reduced_.variables_of(i)) {
        if (j != i) add(j, 0);
      }
    }
    lu_.factor_entries(free.size(), free.size(), entries_);
    std::vector<double> solution(free.size());
    lu_.solve(right, error, infinity, solution);
    for (std::size_t k = 0; k < free.size(); ++k) {
      step[free[k]] = std::isfinite(right[k]) ? solution[k] : not_a_number;
    }
    return false;
  }

  /// Puts on its plane each variable that the step would take across it.
  bool drop_vanishing(std::span<double> x, std::span<const double> step) const {
    bool has_dropped = false;
    for (const std::size_t i : problem_.planes) {
      if (problem_.box[i].low < 0 || x[i] == 0 || !(x[i] + step[i] <= 0)) continue;
      x[i] = 0;
      has_dropped = true;
    }
    return has_dropped;
  }

  /// Lifts off its plane each variable that would grow there, as no attractor leaves one so.
  bool admit_growing(std::span<double> x) const {
    bool has_admitted = false;
    for (const std::size_t i : problem_.planes) {
      if (x[i] != 0 || !(local_.value[i] > 0)) continue;
      x[i] = std::min(invader_share * unit_size(problem_.box[i]), problem_.box[i].high);
      has_admitted = true;
    }
    return has_admitted;
  }

 private:
  static constexpr std::size_t held = -1;

  const RootProblem& problem_;
  const Linearizer& reduced_;
  Linearization local_{.keeps_zeros = true};
  std::vector<MatrixEntry> entries_;
  PivotedLu lu_;
};

}  // namespace

Newton::Newton(const RootProblem& problem, Isa isa, const KernelCache* cache)
    : problem_(problem),
      reduced_(problem.reduced, problem.variables, problem.parameters),
      tactics_(problem) {
  const State tactic = Tactic(problem.dimension()).symbols();
  const State state = newton_state(problem);
  const std::vector<double> numbers = measures_of_box(problem);
  State measures(numbers.begin(), numbers.end());
  const bool has_few = problem.dimension() <= few_variables;
  if (work_per_step() > (has_few ? largest_compiled_work_in_few : largest_compiled_work)) {
    const State step = private_symbols("given", problem.dimension());
    const State inputs = joined(joined(state, step), tactic);
    after_step_.emplace(inputs, after_step(problem, step, measures));
    standing_.emplace(inputs, standing(problem, state, measures));
    return;
  }
  KernelSpec spec{.inputs = joined(problem.parameters, tactic),
                  .state = state,
                  .lanes = newton_lanes,
                  .most_interleaved = 2};
  if (cache != nullptr) {
    box_inputs_ = numbers;
    spec.uniform = measures = private_symbols("measure", numbers.size());
    spec.inputs = joined(spec.inputs, measures);
  }
  spec.next = after_step(problem, newton_step(problem, measures), measures);
  spec.outputs = standing(problem, state, measures);
  kernel_ = cache != nullptr ? cache->get(spec, isa) : Kernel(spec, isa);
}

double Newton::work_per_step() const {
  const auto n = static_cast<double>(problem_.dimension());
  return n * (static_cast<double>(reduced_.operation_count()) + n * n);
}

void Newton::run(const Cells& cells, Trials& trials) const {
  trials.steps.resize(trials.points.size());
  trials.end.resize(trials.size());
  if (trials.size() == 0) return;
  if (kernel_) return run_in_lanes(cells, trials);
  for (std::size_t trial = 0; trial < trials.size(); ++trial) {
    throw_if_stopped();
    run_one(cells.parameters(trials.cell[trial]), trials, trial);
  }
}

void Newton::run_in_lanes(const Cells& cells, Trials& trials) const {
  struct Lane {
    std::size_t trial = 0;
    std::size_t cell = -1;
    Progress progress;
  };
  Workspace workspace = kernel_->workspace();
  const std::size_t width = workspace.lanes();
  const std::size_t first_measure = cells.parameter_count() + Tactic::size(trials.dimension);
  for (std::size_t i = 0; i < box_inputs_.size(); ++i)
    std::ranges::fill(workspace.input(first_measure + i), box_inputs_[i]);
  double* const tactics = workspace.input(cells.parameter_count()).data();
  double* const states = workspace.state(0).data();
  const double* const lengths = workspace.output(0).data();
  const double* const halts = workspace.output(1).data();
  const double* const ends = workspace.output(2).data();

  std::vector<Lane> lanes(std::min(width, trials.size()));
  std::vector<std::size_t> idle(lanes.size());
  std::iota(idle.begin(), idle.end(), 0);
  for (std::size_t started = 0, idle_count = idle.size();;) {
    throw_if_stopped();
    const std::size_t refilled = std::min(idle_count, trials.size() - started);
    for (const std::size_t k : std::span(idle).first(refilled)) {
      const std::size_t cell = trials.cell[started];
      if (lanes[k].cell != cell) workspace.set_inputs(k, cells.parameters(cell));
      tactics_.choose(trials.point(started), trials.way[started], tactics + k, width);
      load(trials, started, states + k, width);
      lanes[k] = {started++, cell, {}};
    }
    if (refilled > 0) kernel_->prepare(workspace);
    // The last runs close ranks, so that the few long ones cost only their own lanes.
    for (; idle_count > refilled; lanes.pop_back()) {
      const std::size_t k = idle[--idle_count];
      workspace.copy_lane(lanes.size() - 1, k);
      lanes[k] = lanes.back();
    }
    if (lanes.empty()) return;

    workspace.use_lanes(lanes.size());
    kernel_->advance(workspace, steps_per_look);
    kernel_->evaluate(workspace);
    idle_count = 0;
    for (std::size_t k = 0; k < lanes.size(); ++k) {
      idle[idle_count] = k;
      idle_count += lanes[k].progress.is_over(lengths[k], halts[k]) ? 1 : 0;
    }
    for (const std::size_t k : std::span(idle).first(idle_count))
      store(trials, lanes[k].trial, states + k, width, end_with_code(ends[k]));
  }
}

void Newton::run_one(std::span<const double> parameters, Trials& trials, std::size_t trial) const {
  const std::size_t n = trials.dimension;
  std::vector<double> inputs(5 * n + Tactic::size(n));
  const std::span state = std::span(inputs).first(4 * n);
  const std::span x = state.first(n);
  const std::span step = std::span(inputs).subspan(4 * n, n);
  const std::span tactic = std::span(inputs).last(Tactic::size(n));
  load(trials, trial, state.data(), 1);
  tactics_.choose(x, trials.way[trial], tactic.data(), 1);
  const bool is_inside = std::ranges::find(x, 0.0) == x.end();
  int admissions_left = trials.may_change_face && is_inside ? 16 : 0;

  NumericStep numeric(problem_, reduced_);
  Progress progress;
  for (int count = 1;; ++count) {
    const bool is_solved = numeric.compute(x, parameters, tactic.last(n), step);
    const bool has_changed_face = is_solved
                                      ? admissions_left-- > 0 && numeric.admit_growing(x)
                                      : trials.may_change_face && numeric.drop_vanishing(x, step);
    if (has_changed_face) {
      progress = {};
      count = 0;
      continue;
    }
    after_step_->evaluate(inputs, state);
    if (is_solved) return store(trials, trial, state.data(), 1, Trials::End::converged);
    if (count % steps_per_look != 0) continue;
    const std::vector<double> now = (*standing_)(inputs);
    if (progress.is_over(now[0], now[1]))
      return store(trials, trial, state.data(), 1, end_with_code(now[2]));
  }
}

}  // namespace bifsweep
