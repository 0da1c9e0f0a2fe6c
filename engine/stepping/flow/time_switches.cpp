#include "engine/stepping/flow/time_switches.hpp"

#include <algorithm>
#include <cmath>

#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

State readings_of_switch(const Expr& node) {
  const auto between = [](const Expr& side, const Expr& a, const Expr& b) -> State {
    // Rounding counts as distance, so that a mere touch is passed in a few steps.
    return {side, abs(a - b) + 1e-13 * (abs(a) + abs(b)), abs(derivative(a - b, time_symbol()))};
  };
  switch (node.op()) {
    case Op::less:
    case Op::less_equal: return between(node, node.arg(0), node.arg(1));
    case Op::min:
    case Op::max: return between(less(node.arg(0), node.arg(1)), node.arg(0), node.arg(1));
    case Op::abs: return {less(node.arg(0), 0), 1, 0};
    case Op::floor:
    case Op::ceil: return {node, 1, 0};
    case Op::fmod: return {Expr::make(Op::floor, {(node.arg(0) - node) / node.arg(1) + 0.5}), 1, 0};
    default: return {};
  }
}

State readings_of_switches(const System& flow) {
  const ExprSet timed = dependents(flow.increment, {time_symbol()});
  const ExprSet moving = dependents(flow.increment, flow.variables);
  State readings;
  for (const Expr& node : nodes_in_order(flow.increment)) {
    if (timed.contains(node) && !moving.contains(node))
      readings = joined(std::move(readings), readings_of_switch(node));
  }
  return readings;
}

/// No side differs, and no switch is near enough to have been reached and left again.
bool is_clear(std::span<const double> before, std::span<const double> after, double length) {
  for (std::size_t i = 0; i < before.size(); i += 3) {
    if (std::abs(before[i] - after[i]) > 0) return false;
    if (before[i + 1] + after[i + 1] < 0.9 * length * std::max(before[i + 2], after[i + 2]))
      return false;
  }
  return true;
}

}  // namespace

TimeSwitches::TimeSwitches(const System& flow)
    : readings_(joined(flow.parameters, {time_symbol()}), readings_of_switches(flow)) {}

double TimeSwitches::clear_length(std::span<const double> parameters, double time, double length,
                                  double resolution) const {
  if (readings_.output_slots().empty()) return length;
  std::vector<double> inputs(parameters.begin(), parameters.end());
  inputs.push_back(time);
  const std::vector<double> before = readings_(inputs);
  for (; length >= resolution; length /= 2) {
    inputs.back() = time + length;
    if (is_clear(before, readings_(inputs), length)) break;
  }
  return length;
}

}  // namespace bifsweep
