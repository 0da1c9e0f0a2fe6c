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

class TrialSteps {
 public:
  explicit TrialSteps(const System& map)
      : symbols_(joined(joined(map.parameters, map.variables),
                        joined({time_symbol()}, map.implicit.unknowns))),
        sizes_(symbols_, term_sizes(map.rates, map.variables)),
        increment_(symbols_, map.increment),
        guess_(symbols_, map.implicit.guess),
        residual_(symbols_, map.implicit.residual),
        slopes_(symbols_, flattened(jacobian(map.implicit.residual, map.implicit.unknowns))) {}

  /// Whether a step from `state` keeps the total; empty if there is no such step.
  std::optional<bool> keeps(const Vector& weights, std::span<const double> parameters,
                            const Vector& state, GenericValues& generic) const {
    Vector inputs = generic.next(symbols_.size());
    std::ranges::copy(state, std::ranges::copy(parameters, inputs.begin()).out);
    const Vector sizes = sizes_(inputs);
    double fastest = 0;
    for (std::size_t i = 0; i < state.size(); ++i) {
      fastest = std::max(fastest, sizes[i] / std::abs(state[i]));
    }
    if (fastest == 0) fastest = 1;
    for (std::size_t k = 0; k < parameters.size(); ++k) {
      if (symbols_[k] == dt_symbol()) inputs[k] = trial_step / fastest;
      if (symbols_[k] == automatic_q_symbol()) inputs[k] = fastest;
    }
    if (!solve_unknowns(inputs)) return std::nullopt;
    const Vector increment = increment_(inputs);
    double size = 0;
    for (std::size_t i = 0; i < increment.size(); ++i) {
      size += std::abs(weights[i]) * (sizes[i] + std::abs(increment[i]));
    }
    if (!std::isfinite(size)) return std::nullopt;
    return std::abs(dot(weights, increment)) <= kept_share * size;
  }

 private:
  /// They are the last of the inputs.
  bool solve_unknowns(Vector& inputs) const {
    const Vector guess = guess_(inputs);
    if (guess.empty()) return true;
    const auto unknowns = inputs.end() - std::ssize(guess);
    const auto change_at = [&](const Vector& point) {
      std::ranges::copy(point, unknowns);
      Matrix matrix(guess.size(), guess.size());
      matrix.entries = slopes_(inputs);
      return solve(with_columns_in(matrix, guess), {residual_(inputs)}).solutions.front();
    };
    const std::optional<Vector> solution = newton(guess, guess, change_at);
    if (solution) std::ranges::copy(*solution, unknowns);
    return solution.has_value();
  }

  State symbols_;
  Tape sizes_;
  Tape increment_;
  Tape guess_;
  Tape residual_;
  Tape slopes_;
};

}  // namespace

std::vector<bool> kept_by(const System& scheme, const std::vector<ConservationLaw>& laws,
                          std::span<const double> parameters, std::span<const double> start) {
  std::vector<bool> kept(laws.size(), true);
  if (laws.empty() || scheme.is_flow() || scheme.rates.empty()) return kept;
  const TrialSteps steps(scheme);
  GenericValues generic;
  for (std::size_t k = 0; k < laws.size(); ++k) {
    const Vector weights = Tape(scheme.parameters, laws[k].weights)(parameters);
    std::optional<bool> verdict;
    for (int trial = 0; trial < trial_states && verdict != false; ++trial) {
      const Vector state = trial_state(weights, start, generic);
      if (const auto here = steps.keeps(weights, parameters, state, generic)) verdict = here;
    }
    kept[k] = verdict == true;
  }
  return kept;
}

}  // namespace bifsweep
