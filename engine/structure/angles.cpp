#include "engine/structure/angles.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/numbers.hpp"
#include "engine/structure/generic_values.hpp"
#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// The share of a turn that a computed angle can be short of a whole one by rounding alone.
constexpr double turn_rounding = 16 * machine_epsilon;
/// A period of 2 pi typed to five digits still repeats to within this.
constexpr double repeat_tolerance = 1e-3;
constexpr int repeat_trials = 8;

/// The remainder under `mod(a, b)`, which adds b to a negative one.
std::optional<Expr> remainder_under_mod(const Expr& e) {
  if (e.op() != Op::select || e.arg(2).op() != Op::fmod) return std::nullopt;
  const Expr& remainder = e.arg(2);
  const bool is_mod = e.arg(0) == less(remainder, 0) && e.arg(1) == remainder + remainder.arg(1);
  return is_mod ? std::optional(remainder) : std::nullopt;
}

Tape right_side_of(const System& system) {
  return {joined(joined(system.variables, system.parameters), {time_symbol()}),
          system.is_flow() ? system.increment : system.next};
}

bool repeats(const System& system, const Tape& right_side, std::span<const double> periods,
             std::size_t variable, std::span<const double> parameters) {
  GenericValues generic;
  for (int trial = 0; trial < repeat_trials; ++trial) {
    std::vector<double> inputs = generic.next(right_side.input_count());
    std::ranges::copy(parameters, inputs.begin() + static_cast<std::ptrdiff_t>(periods.size()));
    const std::vector<double> before = right_side(inputs);
    inputs[variable] += periods[variable];
    const std::vector<double> after = right_side(inputs);
    for (std::size_t i = 0; i < before.size(); ++i) {
      const double period = system.is_flow() ? 0 : periods[i];
      const double size = period > 0 ? period : 1 + std::abs(before[i]);
      if (std::abs(difference_on_circle(after[i], before[i], period)) > repeat_tolerance * size) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace

double wrapped(double value, double period) {
  if (period == 0) return value;
  const double rest = value - period * std::floor(value / period);
  return rest < 0 || rest >= period * (1 - turn_rounding) ? 0 : rest;
}

void wrap(std::span<double> state, std::span<const double> periods) {
  for (std::size_t i = 0; i < periods.size(); ++i) state[i] = wrapped(state[i], periods[i]);
}

double difference_on_circle(double a, double b, double period) {
  return period == 0 ? a - b : std::remainder(a - b, period);
}

void bring_near(std::span<double> state, std::span<const double> reference,
                std::span<const double> periods) {
  for (std::size_t i = 0; i < periods.size(); ++i) {
    if (periods[i] > 0) state[i] -= periods[i] * std::round((state[i] - reference[i]) / periods[i]);
  }
}

State lifted_change(const State& to, const State& from, std::span<const double> periods) {
  State changes = to - from;
  for (std::size_t i = 0; i < periods.size(); ++i) {
    const std::optional<Expr> remainder = remainder_under_mod(to[i]);
    if (periods[i] > 0 && remainder) changes[i] = remainder->arg(0) - from[i];
  }
  return changes;
}

State change_on_circle(const State& to, const State& from, std::span<const double> periods) {
  State changes = lifted_change(to, from, periods);
  for (std::size_t i = 0; i < periods.size(); ++i) {
    if (periods[i] > 0)
      changes[i] = changes[i] - periods[i] * Expr::make(Op::floor, {changes[i] / periods[i] + 0.5});
  }
  return changes;
}

bool is_periodic(const System& system, std::size_t variable, std::span<const double> parameters) {
  return repeats(system, right_side_of(system), system.periods, variable, parameters);
}

State periods_from_mod(const System& map) {
  const State changing = joined(map.variables, {time_symbol(), dt_symbol()});
  State formulas(map.dimension());
  for (std::size_t i = 0; i < formulas.size(); ++i) {
    const std::optional<Expr> remainder = remainder_under_mod(map.next[i]);
    if (remainder && !depends_on(remainder->arg(1), changing)) formulas[i] = remainder->arg(1);
  }
  if (formulas == State(formulas.size())) return formulas;

  const std::vector<double> parameters = GenericValues().next(map.parameters.size());
  std::vector<double> periods = Tape(map.parameters, formulas)(parameters);
  const Tape next = right_side_of(map);
  // A variable that proves no angle can spoil those that repeat only up to its whole turns.
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    for (std::size_t i = 0; i < periods.size(); ++i) {
      if (formulas[i].is(0) || (periods[i] > 0 && repeats(map, next, periods, i, parameters))) {
        continue;
      }
      formulas[i] = periods[i] = 0;
      has_changed = true;
    }
  }
  return formulas;
}

}  // namespace bifsweep
