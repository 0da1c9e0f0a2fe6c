#include "engine/limit_sets/period/forcing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/symbolic/tape.hpp"

namespace bifsweep {
namespace {

constexpr std::int64_t most_followed_steps = 100'000;
constexpr std::size_t followed_values_per_batch = 1 << 22;
constexpr double lasting_tolerance = 1e-5;

/// Whether each of the states from the step `first` on is met again `lag` steps later. Between
/// steps, a variable is taken to stay near the four values around it.
bool recurs(std::span<const double> states, std::size_t n, std::size_t first, double lag,
            double unit) {
  const std::size_t spread = lag == std::floor(lag) ? 0 : 1;
  const auto whole = static_cast<std::size_t>(lag);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t k = first; (k + whole + 2 * spread) * n < states.size(); ++k) {
      Range later{states[(k + whole) * n + i], states[(k + whole) * n + i]};
      for (std::size_t j = k + whole - spread; j <= k + whole + 2 * spread; ++j)
        later = {std::min(later.low, states[j * n + i]), std::max(later.high, states[j * n + i])};
      const double value = states[k * n + i];
      const double slack = later.width() + lasting_tolerance * std::max(std::abs(value), unit);
      if (!Range{later.low - slack, later.high + slack}.contains(value)) return false;
    }
  }
  return true;
}

}  // namespace

void withdraw_passing_periods(const System& system, const OrbitSolver& solver, const Cells& cells,
                              std::span<const double> units, const EndRequest& request,
                              std::vector<OrbitEnd>& ends) {
  const Tape step_of(system.parameters, {system.step});
  const std::int64_t keep = std::min(request.steps, most_followed_steps);
  std::vector<std::size_t> open;
  std::vector<Range> turns(cells.size());  // In steps after the transient.
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const double step = step_of(cells.parameters(cell)).front();
    const double first =
        std::ceil(ends[cell].seen.low / step) - static_cast<double>(request.first_step);
    double lag = ends[cell].seen.width() / step;
    if (std::abs(lag - std::round(lag)) < 1e-9) lag = std::round(lag);
    // A flow's samples tell nothing of what lies between them, unless they are dense.
    const bool is_told =
        !system.is_flow() || lag == std::floor(lag) || lag >= 8 * std::max(request.max_period, 32);
    turns[cell] = {first, first + lag};
    if (lag >= 1 && is_told && turns[cell].high < static_cast<double>(keep)) open.push_back(cell);
  }
  const std::size_t n = cells.dimension();
  const std::size_t batch = followed_values_per_batch / (keep * n) + 1;
  for (std::size_t first = 0; first < open.size(); first += batch) {
    const auto members = std::span(open).subspan(first, std::min(batch, open.size() - first));
    const Orbits orbits =
        solver.run(subset(cells, members), {request.first_step, keep, request.bound});
    for (std::size_t k = 0; k < members.size(); ++k) {
      const std::size_t cell = members[k];
      OrbitEnd& end = ends[cell];
      end.fate.extend(fate_of(orbits, k));
      if (end.fate.is_bounded() &&
          recurs(std::span(orbits.samples).subspan(k * keep * n, keep * n), n,
                 static_cast<std::size_t>(turns[cell].low), turns[cell].width(), units[cell]))
        continue;
      end.kind = end.fate.is_bounded() ? EndKind::aperiodic : EndKind::failed;
      end.period = 0;
    }
  }
}

bool is_period_of_forcing(const System& system, std::span<const double> parameters,
                          std::span<const double> state, double period) {
  constexpr int trials = 400;
  if (!system.is_flow()) {
    if (std::abs(period - std::round(period)) > 1e-14 * period) return false;
    period = std::round(period);
  }
  const Tape rates(joined(joined(system.parameters, system.variables), {time_symbol()}),
                   system.increment);
  std::vector<double> sizes(state.size());
  std::vector<double> changes(state.size());
  for (int trial = 0; trial < trials; ++trial) {
    std::vector<double> inputs(parameters.begin(), parameters.end());
    // Not the state itself, at which the forcing may have no hold.
    for (const double value : state)
      inputs.push_back(value + 0.01 * static_cast<double>(1 + (trial + inputs.size()) % 7));
    inputs.push_back(system.is_flow() ? (trial + 1) * period * std::numbers::phi / 10 : trial);
    const std::vector<double> now = rates(inputs);
    inputs.back() += period;
    const std::vector<double> later = rates(inputs);
    for (std::size_t i = 0; i < state.size(); ++i) {
      sizes[i] = std::fmax(sizes[i], std::abs(now[i]));
      changes[i] = std::fmax(changes[i], std::abs(later[i] - now[i]));
    }
  }
  return std::ranges::equal(changes, sizes,
                            [](double change, double size) { return change <= 1e-9 * size; });
}

}  // namespace bifsweep
