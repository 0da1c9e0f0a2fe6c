#include "engine/structure/laws/keeping.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numerics/newton.hpp"
#include "engine/structure/generic_values.hpp"
#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/term_sizes.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

constexpr int trial_states = 6;
/// The trial step, as a share of the fastest time scale: long enough to show a loss, and too short
/// for any scheme to magnify its rounding.
constexpr double trial_step = 0.3;
/// A total's rate of change that is this share of its terms is rounding.
constexpr double kept_share = 1e-11;

/// The increment at `inputs`, whose last entries are the unknowns; empty if those have no solution.
Vector solved_increment(const System& map, const State& symbols, Vector inputs) {
  const ImplicitEquations& implicit = map.implicit;
  const std::size_t count = implicit.unknowns.size();
  const auto unknowns = inputs.end() - static_cast<std::ptrdiff_t>(count);
  if (map.is_implicit()) {
    const Tape residual(symbols, implicit.residual);
    const Tape slopes(symbols, flattened(jacobian(implicit.residual, implicit.unknowns)));
    const Vector guess = Tape(symbols, implicit.guess)(inputs);
    const auto change_at = [&](const Vector& point) {
      std::ranges::copy(point, unknowns);
      Matrix matrix(count, count);
      matrix.entries = slopes(inputs);
      return solve(with_columns_in(matrix, guess), {residual(inputs)}).solutions.front();
    };
    const std::optional<Vector> solution = newton(guess, guess, change_at);
    if (!solution) return {};
    std::ranges::copy(*solution, unknowns);
  }
  return Tape(symbols, map.increment)(inputs);
}

/// A positive state of the start's size, with the start's total if no weight is negative.
Vector trial_state(const Vector& weights, std::span<const double> start, GenericValues& generic) {
  Vector state = generic.next(start.size());
  double total = 0;
  double shares = 0;
  for (std::size_t i = 0; i < state.size(); ++i) {
    total += std::abs(weights[i]) * start[i];
    shares += weights[i] == 0 ? 0 : state[i];
  }
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (weights[i] != 0 && total > 0) state[i] *= total / shares / std::abs(weights[i]);
    if (weights[i] == 0 && start[i] != 0) state[i] *= start[i];
  }
  return state;
}

}  // namespace

bool keeps(const System& scheme, const ConservationLaw& law, std::span<const double> parameters,
           std::span<const double> start) {
  if (scheme.rates.empty()) return true;
  const State symbols = joined(joined(scheme.parameters, scheme.variables),
                               joined({time_symbol()}, scheme.implicit.unknowns));
  const Tape sizes_of_rates(symbols, term_sizes(scheme.rates, scheme.variables));
  const Vector weights = Tape(scheme.parameters, law.weights)(parameters);
  GenericValues generic;
  int verdicts = 0;
  for (int trial = 0; trial < trial_states; ++trial) {
    const Vector state = trial_state(weights, start, generic);
    Vector inputs = generic.next(symbols.size());
    std::ranges::copy(state, std::ranges::copy(parameters, inputs.begin()).out);
    const Vector sizes = sizes_of_rates(inputs);
    double fastest = 0;
    for (std::size_t i = 0; i < state.size(); ++i)
      fastest = std::max(fastest, sizes[i] / std::abs(state[i]));
    if (fastest == 0) fastest = 1;
    for (std::size_t k = 0; k < parameters.size(); ++k) {
      if (symbols[k] == dt_symbol()) inputs[k] = trial_step / fastest;
      if (symbols[k] == automatic_q_symbol()) inputs[k] = fastest;
    }
    const Vector increment = solved_increment(scheme, symbols, inputs);
    double change = 0;
    double size = 0;
    for (std::size_t i = 0; i < increment.size(); ++i) {
      change += weights[i] * increment[i];
      size += std::abs(weights[i]) * (sizes[i] + std::abs(increment[i]));
    }
    if (increment.empty() || !std::isfinite(size)) continue;
    if (std::abs(change) > kept_share * size) return false;
    ++verdicts;
  }
  return verdicts > 0;
}

}  // namespace bifsweep
