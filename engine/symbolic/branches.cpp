#include "engine/symbolic/branches.hpp"

#include <algorithm>

#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {

State parameter_conditions(const State& roots, const State& parameters) {
  ExprSet known(parameters.begin(), parameters.end());
  ExprSet seen;
  State conditions;
  const auto is_known = [&](const Expr& e) { return known.contains(e); };
  for (const Expr& node : nodes_in_order(roots)) {
    if (node.op() != Op::symbol && std::ranges::all_of(node.args(), is_known)) known.insert(node);
    if (node.op() == Op::select && is_known(node.arg(0)) && seen.insert(node.arg(0)).second) {
      conditions.push_back(node.arg(0));
    }
  }
  return conditions;
}

State resolve_branches(const State& roots, const State& parameters,
                       std::span<const double> values) {
  const State conditions = parameter_conditions(roots, parameters);
  const std::vector<double> holds = Tape(parameters, conditions)(values);
  ExprMap<Expr> decided;
  for (std::size_t i = 0; i < holds.size(); ++i)
    decided.emplace(conditions[i], holds[i] != 0 ? 1 : 0);
  return rewrite(roots, [&](const Expr& node, State args) {
    if (node.op() == Op::select && decided.contains(node.arg(0))) args[0] = decided.at(node.arg(0));
    return rebuilt(node, std::move(args));
  });
}

}  // namespace bifsweep
