#include "engine/structure/signs/idle_time.hpp"

#include <algorithm>

#include "engine/structure/signs/ranges.hpp"
#include "engine/symbolic/system.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// The number that `e` is at every time from 0 on, if there is one, as of heav(t).
std::optional<double> only_value(const Expr& e) {
  const RangeTape ranges({e});
  std::vector<Range> slots;
  ranges.reset(slots);
  ranges.narrow(slots);
  const Range range = slots[ranges.slot_of_output(0)];
  return range.width() == 0 ? std::optional(range.low) : std::nullopt;
}

}  // namespace

std::optional<State> without_idle_time(const State& functions, const State& parameters,
                                       const State& values) {
  const ExprSet was_timed = dependents(functions, {time_symbol()});
  ExprMap<Expr> value_of;
  for (std::size_t i = 0; i < parameters.size(); ++i) value_of.emplace(parameters[i], values[i]);
  const auto holds_time = [](const Expr& e) { return depends_on(e, {time_symbol()}); };

  const State result = rewrite(functions, [&](const Expr& node, State args) {
    if (value_of.contains(node)) return node;
    State operands;
    for (const Expr& arg : node.args()) operands.push_back(value_of.at(arg));
    Expr value = rebuilt(node, std::move(operands));
    const bool is_switch = value.op() == Op::less || value.op() == Op::less_equal ||
                           value.op() == Op::min || value.op() == Op::max;
    if (was_timed.contains(node) && is_switch) {
      if (const auto number = only_value(value)) value = *number;
    }
    value_of.emplace(node, value);
    if (!was_timed.contains(node)) return node;
    const Expr same = rebuilt(node, std::move(args));
    return !holds_time(value) && holds_time(same) ? value : same;
  });
  return std::ranges::any_of(result, holds_time) ? std::nullopt : std::optional(result);
}

}  // namespace bifsweep
