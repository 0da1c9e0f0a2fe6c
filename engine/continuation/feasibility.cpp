#include "engine/continuation/feasibility.hpp"

#include <algorithm>
#include <cmath>

namespace bifsweep::continuation {

std::vector<bool> Feasibility::kept_at(const Solution& solution) const {
  return signs_.at(model_.parameters_at(solution.parameters), model_.start);
}

bool Feasibility::holds_within(const Solution& solution, std::span<const double> errors) const {
  const auto is_negative = [](double value) { return value < 0; };
  return std::ranges::all_of(solution.states, [&](const std::vector<double>& state) {
    if (std::ranges::none_of(state, is_negative)) return true;
    const std::vector<bool> kept = kept_at(solution);
    return is_feasible(kept, state) || (!errors.empty() && is_feasible(kept, state, errors));
  });
}

bool Feasibility::holds_at(const std::vector<Solution>& nodes, std::size_t k) const {
  constexpr double error_per_step = 1e-6;
  const std::vector<double>& before = nodes[k == 0 ? 0 : k - 1].states[0];
  std::vector<double> errors = nodes[std::min(k + 1, nodes.size() - 1)].states[0];
  for (std::size_t i = 0; i < errors.size(); ++i) {
    errors[i] = error_per_step * std::abs(errors[i] - before[i]);
  }
  return holds_within(nodes[k], errors);
}

std::string_view Feasibility::direction_at(const Bifurcation& point) const {
  if (point.stable_side.empty() || !holds_at(point.at)) return "";
  const std::vector<bool> kept = kept_at(point.at);
  bool enters = false;
  bool leaves = false;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    if (!kept[i] || point.at.states[0][i] != 0) continue;
    enters |= point.stable_side[i] > 0;
    leaves |= point.stable_side[i] < 0;
  }
  return enters == leaves ? "" : enters ? "forward" : "backward";
}

}  // namespace bifsweep::continuation
