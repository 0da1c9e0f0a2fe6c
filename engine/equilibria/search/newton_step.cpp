#include "engine/equilibria/search/newton_step.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "engine/equilibria/search/denominators.hpp"
#include "engine/equilibria/search/trials.hpp"
#include "engine/jit/lowering.hpp"
#include "engine/numbers.hpp"
#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/factor.hpp"
#include "engine/symbolic/linear_solve.hpp"
#include "engine/symbolic/primitives.hpp"

namespace bifsweep {
namespace {

/// A step towards an edge of the box leaves at least this share of the way. The edge is often where
/// a function's domain ends, and roots of any smallness may lie before it.
constexpr double edge_share = 1.0 / 16;
constexpr double cautious_edge_share = 0.5;
/// Relative to a coordinate's size; above 1, so that it can change sign.
constexpr double cautious_reach = 1.2;
/// Taken from the Jacobian's diagonal, relative to its row, so that a conserved quantity, which
/// makes it singular everywhere, does not stop the method.
constexpr double regularisation = 1e-11;
/// Keeps a row of zeros from dividing by 0.
constexpr double least_shift = 1e-150;
/// Shares of a variable's unit and of its range, below which it is as good as 0 to a run.
constexpr double small_share_of_unit = 1e-6;
constexpr double small_share_of_range = 1e-12;
/// Steps as shares of each coordinate's size: one that leaves only rounding after another, one of
/// a run that is close to a root, and a move that is none.
constexpr double converged_step = 1e-9;
constexpr double close_step = 1e-2;
constexpr double stuck_move = 1e-10;
/// An edge holds a run whose step is this many times its move,
constexpr double held_step = 32;
/// and has changed by less than this share.
constexpr double held_change = 0.05;
constexpr std::size_t most_numbered_depths = 8;

Expr is_finite(const Expr& e) { return less(abs(e), infinity); }

/// A root near an edge may be reached best from outside. Runs never cross an edge towards 0.
Range with_margin(Range range) {
  const double margin = range.width() / 4;
  return {range.low - (range.low < 0 ? margin : 0), range.high + (range.high > 0 ? margin : 0)};
}

/// The logarithms of what the equations are multiplied by, for a `pick` below 1.
State log_multipliers(const RootProblem& problem, const Expr& pick) {
  const ExprMatrix by_depth = log_denominators(problem.reduced, problem.variables);
  State result(problem.dimension());
  for (std::size_t depth = 0; depth < by_depth.size(); ++depth) {
    const Expr is_reached =
        less_equal(static_cast<double>(depth) / static_cast<double>(by_depth.size()), pick);
    for (std::size_t i = 0; i < result.size(); ++i) {
      result[i] = select(is_reached, by_depth[depth][i], result[i]);
    }
  }
  return result;
}

struct Linearized {
  State values;
  ExprMatrix slopes;
  ExprMatrix clearing;  ///< The slopes of `log_multipliers`.
};

/// In as few operations as can be, since nearly all the time of a search goes into these.
Linearized linearized(const RootProblem& problem, const Expr& pick) {
  const auto n = std::ssize(problem.variables);
  const State functions = with_shared_quotients(
      in_primitives(joined(problem.reduced, log_multipliers(problem, pick))), problem.variables);
  State values(functions.begin(), functions.begin() + n);
  ExprMatrix slopes = jacobian_by_stages(functions, problem.variables);
  share_reciprocals(values, slopes);
  return {.values = values,
          .slopes = ExprMatrix(slopes.begin(), slopes.begin() + n),
          .clearing = ExprMatrix(slopes.begin() + n, slopes.end())};
}

/// One variable's, in the order of `measures_of_box`.
struct Measures {
  Expr small_size, width, near_low, near_high, far_low, far_high;
};

Measures measures_of(const State& measures, std::size_t variable) {
  const Expr* const own = &measures[6 * variable];
  return {own[0], own[1], own[2], own[3], own[4], own[5]};
}

bool can_divide(const RootProblem& problem, std::size_t i) {
  // Linear equations get one start on a face, which suffices only while they stay linear.
  return !problem.has_linear_faces && !problem.has_plane(i) && problem.box[i].low >= 0;
}

}  // namespace

Tactic::Tactic(std::size_t dimension)
    : is_cautious(Expr::symbol("#cautious")),
      clears_poles(Expr::symbol("#clears")),
      roams(Expr::symbol("#roams")),
      divides(private_symbols("divides", dimension)) {}

Tactics::Tactics(const RootProblem& problem)
    : depths_(std::min(problem.pole_depth, most_numbered_depths)) {
  for (std::size_t i = 0; i < problem.dimension(); ++i) {
    if (can_divide(problem, i)) divisible_.push_back(i);
  }
}

int Tactics::count() const { return static_cast<int>(depths_ + 1) * (divisible_.empty() ? 2 : 4); }

void Tactics::choose(std::span<const double> start, int way, double* values,
                     std::size_t stride) const {
  values[2 * stride] = way == Trials::roaming ? 1 : 0;
  if (way != Trials::as_start_decides) {
    const std::size_t number = std::max(way - Trials::first_numbered, 0);
    const std::size_t depth = number / 2 % (depths_ + 1);
    values[0] = static_cast<double>(number % 2);
    values[stride] =
        depth == 0 ? -1 : (static_cast<double>(depth) - 0.5) / static_cast<double>(depths_);
    for (const std::size_t i : divisible_)
      values[(3 + i) * stride] = start[i] != 0 && number / 2 > depths_ ? 1 : 0;
    return;
  }
  constexpr std::uint64_t golden = 0x9e3779b97f4a7c15;  // Fibonacci hashing.
  std::uint64_t bits = 0;
  for (const double x : start) bits = (bits + std::bit_cast<std::uint64_t>(x)) * golden;
  bits = (bits ^ (bits >> 32)) * golden;
  // By tables, since a branch on these bits would be foreseen wrongly half of the time.
  static constexpr std::array<double, 8> is_cautious = {1, 1, 1, 1, 1, 0, 0, 0};
  static constexpr std::array<double, 8> divides = {0, 0, 1, 1, 0, 1, 0, 0};
  const auto clears = static_cast<std::int64_t>((bits >> 58) % 2);
  const auto depth = static_cast<std::int64_t>((bits >> 16) % 1024);
  values[0] = is_cautious[bits >> 61];
  values[stride] = static_cast<double>(clears * (depth + 1024) - 1024) / 1024;
  for (const std::size_t i : divisible_) {
    const std::size_t choice = (bits >> 59) % 4 * 2 + (bits >> (26 + i % 32)) % 2;
    values[(3 + i) * stride] = start[i] == 0 ? 0 : divides[choice];
  }
}

double small_size(Range range) {
  return small_share_of_unit * unit_size(range) + small_share_of_range * range.width();
}

State newton_state(const RootProblem& problem) {
  const std::size_t n = problem.dimension();
  return joined(joined(problem.variables, private_symbols("last", n)),
                joined(private_symbols("step", n), private_symbols("earlier_step", n)));
}

std::vector<double> measures_of_box(const RootProblem& problem) {
  std::vector<double> measures;
  for (std::size_t i = 0; i < problem.dimension(); ++i) {
    const Range near = with_margin(problem.box[i]);
    const Range far = with_margin(problem.limits[i]);
    measures.insert(measures.end(), {small_size(problem.box[i]), problem.box[i].width(), near.low,
                                     near.high, far.low, far.high});
  }
  return measures;
}

State newton_step(const RootProblem& problem, const State& measures) {
  const State& x = problem.variables;
  const std::size_t n = x.size();
  const Tactic tactic(n);
  auto [values, matrix, clearing] = linearized(problem, tactic.clears_poles);
  State sizes, on_plane, right;
  for (std::size_t i = 0; i < n; ++i) {
    sizes.push_back(abs(x[i]) + measures_of(measures, i).small_size);
    on_plane.push_back(problem.has_plane(i) ? equal(x[i], 0) : 0);
  }
  for (std::size_t i = 0; i < n; ++i) {
    if (can_divide(problem, i)) {
      matrix[i][i] = matrix[i][i] - select(tactic.divides[i], values[i] / x[i], 0);
    }
    Expr row_size = 0;
    for (std::size_t j = 0; j < n; ++j) {
      matrix[i][j] = matrix[i][j] + values[i] * clearing[i][j];
      matrix[i][j] = select(on_plane[i], 0, select(is_finite(matrix[i][j]), matrix[i][j], 0));
      if (n > 1) row_size = row_size + select(on_plane[j], 0, abs(matrix[i][j]) * sizes[j]);
    }
    const Expr shift = regularisation * row_size / sizes[i] + least_shift;
    matrix[i][i] = select(on_plane[i], 1, matrix[i][i] - shift);
    right.push_back(select(on_plane[i], 0, -values[i]));
  }
  State step = solve_linear(matrix, right);
  for (std::size_t i = 0; i < n; ++i) step[i] = select(on_plane[i], 0, step[i]);
  return step;
}

State after_step(const RootProblem& problem, const State& step, const State& measures) {
  const std::size_t n = problem.dimension();
  const Tactic tactic(n);
  const Expr& is_cautious = tactic.is_cautious;
  const Expr share = select(is_cautious, cautious_edge_share, edge_share);
  Expr length = 0;
  for (const Expr& component : step) length = length + abs(component);
  const Expr is_defined = is_finite(length);

  const State state = newton_state(problem);
  State next(4 * n);
  for (std::size_t i = 0; i < n; ++i) {
    const Measures own = measures_of(measures, i);
    const Expr low = select(tactic.roams, own.far_low, own.near_low);
    const Expr high = select(tactic.roams, own.far_high, own.near_high);
    const Expr& x = state[i];
    const Expr reach = select(is_cautious, cautious_reach * (abs(x) + own.small_size), infinity);
    const Expr target = x + min(max(step[i], -reach), reach);
    const Expr inside = min(max(target, low + share * (x - low)), high - share * (high - x));
    next[i] = select(is_defined, inside, 0.5 * (x + state[n + i]));
    next[n + i] = select(is_defined, x, state[n + i]);
    next[2 * n + i] = select(is_defined, step[i], state[2 * n + i]);
    next[3 * n + i] = select(is_defined, state[2 * n + i], infinity);
  }
  return next;
}

State standing(const RootProblem& problem, const State& state, const State& measures) {
  const std::size_t n = problem.dimension();
  Expr length = 0, is_converged = 1, is_close = 1, is_stuck = 1;
  // A cautious run would only creep on towards the edge. The others get to the smallest roots.
  Expr is_held = Tactic(n).is_cautious;
  Expr is_pressed = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const Measures own = measures_of(measures, i);
    const Expr size = abs(state[n + i]) + own.small_size;
    const Expr step = abs(state[2 * n + i]);
    length = length + step / (own.width + size);
    is_converged = is_converged * less_equal(step, converged_step * size);
    is_close = is_close * less_equal(step, close_step * size);
    const Expr move = abs(state[i] - state[n + i]);
    is_stuck = is_stuck * less_equal(move, stuck_move * size);
    const Expr presses = less(held_step * move, step) *
                         less(abs(state[2 * n + i] - state[3 * n + i]), held_change * step) *
                         less(move, size);
    is_pressed = max(is_pressed, presses);
    is_held = is_held * max(presses, less_equal(step, close_step * size));
  }
  const auto code = [](Trials::End end) { return static_cast<double>(end); };
  const Expr end = select(is_converged, code(Trials::End::converged),
                          select(is_close, code(Trials::End::stalled), code(Trials::End::lost)));
  return {length, is_converged + is_stuck + is_held * is_pressed, end};
}

}  // namespace bifsweep
