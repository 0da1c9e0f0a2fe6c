#include "engine/orbit/stepping.hpp"

#include "engine/expr/derivative.hpp"
#include "engine/expr/linear_solve.hpp"
#include "engine/expr/traversal.hpp"

namespace bifsweep {
namespace {

InnerIteration newton_iteration(const State& unknowns, const State& guess, const State& residual) {
  const State correction = solve_linear(jacobian(residual, unknowns), residual);
  // Convergence is quadratic, so applying a correction this small reaches rounding level. A
  // component near 0 cannot get below the rounding of the others.
  Expr rounding = 0;
  for (std::size_t i = 0; i < unknowns.size(); ++i)
    rounding = rounding + abs(unknowns[i]) + abs(guess[i]);
  Expr too_large = 0;
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    too_large = too_large + less(1e-9 * abs(unknowns[i]) + 1e-15 * rounding, abs(correction[i]));
  }
  return {unknowns, guess, unknowns - correction, equal(too_large, 0), 100};
}

}  // namespace

Expr step_count_symbol() { return Expr::symbol("#steps"); }

State in_counted_time(const System& map, const State& expressions) {
  return substitute(expressions, {time_symbol()}, {step_count_symbol() * map.step});
}

KernelSpec stepping_spec(const System& map) {
  KernelSpec spec{.inputs = map.parameters,
                  .state = map.variables,
                  .next = in_counted_time(map, map.next),
                  .watched = map.dimension()};
  if (map.is_implicit()) {
    spec.inner = newton_iteration(map.implicit.unknowns, in_counted_time(map, map.implicit.guess),
                                  in_counted_time(map, map.implicit.residual));
  }
  if (map.is_forced()) {
    spec.state.push_back(step_count_symbol());
    spec.next.push_back(step_count_symbol() + 1);
  }
  return spec;
}

}  // namespace bifsweep
