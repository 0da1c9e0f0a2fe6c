#include "engine/expr/factor.hpp"

#include "engine/expr/traversal.hpp"

namespace bifsweep {
namespace {

std::optional<Expr> quotient(const Expr& node, const ExprMap<Expr>& quotients) {
  const auto of = [&](std::size_t index) -> std::optional<Expr> {
    const auto found = quotients.find(node.arg(index));
    return found == quotients.end() ? std::nullopt : std::optional(found->second);
  };
  switch (node.op()) {
    case Op::add:
    case Op::subtract:
      if (of(0) && of(1)) return Expr::make(node.op(), {*of(0), *of(1)});
      break;
    case Op::negate:
      if (of(0)) return -*of(0);
      break;
    case Op::multiply:
      if (of(0)) return *of(0) * node.arg(1);
      if (of(1)) return node.arg(0) * *of(1);
      break;
    case Op::divide:
      if (of(0) && !of(1)) return *of(0) / node.arg(1);
      break;
    case Op::power:
      if (of(0) && node.arg(1).is_constant() && node.arg(1).value() >= 1) {
        return *of(0) * pow(node.arg(0), node.arg(1) - 1);
      }
      break;
    default: break;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Expr> divided_by_factor(const Expr& e, const Expr& symbol) {
  ExprMap<Expr> quotients = {{symbol, 1}};
  for (const Expr& node : nodes_in_order({e})) {
    if (const auto found = quotient(node, quotients)) quotients.emplace(node, *found);
  }
  return quotients.contains(e) ? std::optional(quotients.at(e)) : std::nullopt;
}

}  // namespace bifsweep
