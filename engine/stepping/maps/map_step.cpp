#include "engine/stepping/maps/map_step.hpp"

#include <algorithm>

#include "engine/jit/lowering.hpp"
#include "engine/numbers.hpp"
#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/linear_solve.hpp"
#include "engine/symbolic/term_sizes.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// Convergence is quadratic, so applying a correction of this share reaches rounding level.
constexpr double last_correction = 1e-9;
/// Below this size, flushed subnormal numbers take digits from an unknown.
constexpr double least_unknown = 1e-290;
constexpr int most_newton_turns = 100;
constexpr int most_plain_turns = 10;
/// A second elimination in the kernel would take long to compile for more.
constexpr std::size_t most_plain_unknowns = 16;
/// An elimination that adds no more than this multiple to a diagonal entry leaves the correction
/// digits enough.
constexpr double most_growth = 1e8;

/// Whether no correction is too large; one that is NaN ends the iteration too.
Expr is_settled(const State& unknowns, const State& correction) {
  Expr settled = 1;
  for (std::size_t i = 0; i < unknowns.size(); ++i)
    settled = select(less(last_correction * abs(unknowns[i]) + least_unknown, abs(correction[i])),
                     0, settled);
  return settled;
}

/// Newton's method without row exchanges, which keeps the zeros of a sparse model and does not
/// depend on units. It finishes only where the elimination has been harmless.
InnerIteration::Rule plain_rule(const State& unknowns, State residual, ExprMatrix slopes) {
  share_reciprocals(residual, slopes);
  const Elimination solved = eliminate_in_order(slopes, residual);
  // An infinite slope gives a correction of 0 without a solution.
  Expr total = 0;
  for (const Expr& each : joined(solved.pivots, solved.solution)) total = total + abs(each);
  Expr is_sound = less(total, infinity);
  for (std::size_t i = 1; i < unknowns.size(); ++i)
    is_sound = select(less(most_growth * abs(slopes[i][i]), solved.growth[i]), 0, is_sound);
  return {unknowns - solved.solution, select(is_sound, is_settled(unknowns, solved.solution), 0),
          most_plain_turns};
}

/// Each unknown is judged by its own size, and each equation by its own rounding, so the units of
/// one variable do not bear on the accuracy of another.
InnerIteration newton_iteration(const State& unknowns, const State& guess, const State& residual) {
  // An unknown near 0 may never settle relative to itself. So from the fourth turn on, a residual
  // counts as 0 within this share of its terms.
  const Expr allowance = Expr::symbol("#allowance");
  const Expr next_allowance = min(allowance + machine_epsilon, 4 * machine_epsilon);

  const ExprMatrix slopes = jacobian(residual, unknowns);
  State sizes = term_sizes(residual, unknowns);
  State row_sizes(unknowns.size());
  State significant;
  Expr unsettled = 0;
  bool has_diagonal = true;
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    for (std::size_t j = 0; j < unknowns.size(); ++j)
      row_sizes[i] = row_sizes[i] + abs(slopes[i][j]) * abs(unknowns[j]);
    sizes[i] = sizes[i] + row_sizes[i];
    has_diagonal = has_diagonal && !slopes[i][i].is(0);
    significant.push_back(select(less(abs(residual[i]), allowance * sizes[i]), 0, residual[i]));
    // An infinite slope gives a correction of 0 without a solution.
    unsettled = select(less(sizes[i], infinity), unsettled,
                       select(less(0, abs(residual[i])), 1, unsettled));
  }
  const State correction = solve_linear(slopes, significant, sizes);
  const InnerIteration::Rule careful{joined(unknowns - correction, {next_allowance}),
                                     select(unsettled, 0, is_settled(unknowns, correction)),
                                     most_newton_turns};
  InnerIteration iteration{
      joined(unknowns, {allowance}), joined(guess, {-2 * machine_epsilon}), {careful}};
  if (unknowns.size() > most_plain_unknowns || !has_diagonal) return iteration;

  // Nearly every step settles without that allowance, and far sooner.
  InnerIteration::Rule plain = plain_rule(unknowns, residual, slopes);
  plain.next.push_back(allowance);
  iteration.rules.insert(iteration.rules.begin(), std::move(plain));
  return iteration;
}

}  // namespace

Expr step_count_symbol() { return Expr::symbol("#steps"); }

State in_counted_time(const System& map, const State& expressions) {
  return substitute(expressions, {time_symbol()}, {step_count_symbol() * map.step});
}

bool counts_steps(const System& map, const State& readings) {
  return map.is_forced() || std::ranges::count(nodes_in_order(readings), time_symbol()) > 0;
}

KernelSpec stepping_spec(const System& map) {
  KernelSpec spec{
      .inputs = map.parameters, .state = map.variables, .next = in_counted_time(map, map.next)};
  if (map.is_implicit()) {
    spec.inner = newton_iteration(map.implicit.unknowns, in_counted_time(map, map.implicit.guess),
                                  in_counted_time(map, map.implicit.residual));
  }
  return spec;
}

}  // namespace bifsweep
