#include "engine/expr/traversal.hpp"

#include <algorithm>

namespace bifsweep {

State nodes_in_order(const State& roots) {
  struct Visit {
    const Expr* node;
    std::size_t next_arg;
  };
  State order;
  ExprSet seen;
  std::vector<Visit> path;
  for (const Expr& root : roots) {
    if (seen.insert(root).second) path.push_back({&root, 0});
    while (!path.empty()) {
      Visit& visit = path.back();
      if (visit.next_arg == visit.node->args().size()) {
        order.push_back(*visit.node);
        path.pop_back();
      } else if (const Expr& arg = visit.node->arg(visit.next_arg++); seen.insert(arg).second) {
        path.push_back({&arg, 0});
      }
    }
  }
  return order;
}

ExprSet dependents(const State& roots, const State& symbols) {
  ExprSet found(symbols.begin(), symbols.end());
  const auto is_found = [&](const Expr& arg) { return found.contains(arg); };
  for (const Expr& node : nodes_in_order(roots)) {
    if (std::ranges::any_of(node.args(), is_found)) found.insert(node);
  }
  return found;
}

bool depends_on(const Expr& e, const State& symbols) {
  return dependents({e}, symbols).contains(e);
}

Expr rebuilt(const Expr& node, State args) {
  return std::ranges::equal(node.args(), args) ? node : Expr::make(node.op(), std::move(args));
}

State rewrite(const State& roots, const std::function<Expr(const Expr&, State)>& rule) {
  ExprMap<Expr> replacement;
  const auto replaced = [&](std::span<const Expr> nodes) {
    State result;
    for (const Expr& node : nodes) result.push_back(replacement.at(node));
    return result;
  };
  for (const Expr& node : nodes_in_order(roots)) {
    replacement.emplace(node, rule(node, replaced(node.args())));
  }
  return replaced(roots);
}

State substitute(const State& roots, const State& from, const State& to) {
  ExprMap<Expr> partner;
  for (std::size_t i = 0; i < from.size(); ++i) partner.emplace(from[i], to[i]);
  return rewrite(roots, [&](const Expr& node, State args) {
    const auto found = partner.find(node);
    return found != partner.end() ? found->second : rebuilt(node, std::move(args));
  });
}

Expr substitute(const Expr& e, const State& from, const State& to) {
  return substitute(State{e}, from, to).front();
}

}  // namespace bifsweep
