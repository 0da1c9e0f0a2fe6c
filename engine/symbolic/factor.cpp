#include "engine/symbolic/factor.hpp"

#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

std::optional<Expr> quotient(const Expr& node, const ExprMap<Expr>& quotients) {
  const auto of = [&](std::size_t index) -> std::optional<Expr> {
    if (node.arg(index).is(0)) return Expr(0);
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
    case Op::select:
      if (of(1) && of(2)) return select(node.arg(0), *of(1), *of(2));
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

/// Of those of `nodes`, which are in order, that have the factor.
ExprMap<Expr> quotients_among(const State& nodes, const Expr& factor, const Expr& one) {
  ExprMap<Expr> quotients = {{factor, one}};
  for (const Expr& node : nodes) {
    if (const auto found = quotient(node, quotients)) quotients.emplace(node, *found);
  }
  return quotients;
}

/// `nodes` include all those of `e`.
std::optional<Expr> quotient_among(const State& nodes, const Expr& e, const Expr& factor,
                                   const Expr& one) {
  const ExprMap<Expr> quotients = quotients_among(nodes, factor, one);
  return quotients.contains(e) ? std::optional(quotients.at(e)) : std::nullopt;
}

struct Product {
  Expr factor;
  Expr quotient;
};
using Products = ExprMap<Product>;

/// The sums among `nodes` in which every term has one of `factors`.
Products products_among(const State& nodes, const State& factors) {
  Products products;
  for (const Expr& factor : factors) {
    for (const auto& [whole, part] : quotients_among(nodes, factor, 1)) {
      const bool is_sum = whole.op() == Op::add || whole.op() == Op::subtract;
      if (is_sum && whole != factor) products.try_emplace(whole, Product{factor, part});
    }
  }
  return products;
}

State as_products(const State& functions, const Products& products) {
  State parts;  // They come first, so that each is rewritten before its sum.
  for (const Expr& node : nodes_in_order(functions)) {
    if (const auto found = products.find(node); found != products.end())
      parts.insert(parts.end(), {found->second.factor, found->second.quotient});
  }
  ExprMap<Expr> done;
  const State all = rewrite(joined(parts, functions), [&](const Expr& node, State args) {
    const auto found = products.find(node);
    if (found == products.end() || !done.contains(found->second.quotient))
      return done[node] = rebuilt(node, std::move(args));
    return done[node] = done.at(found->second.factor) * done.at(found->second.quotient);
  });
  return {all.begin() + std::ssize(parts), all.end()};
}

}  // namespace

std::optional<Expr> divided_by_factor(const Expr& e, const Expr& factor, const Expr& one) {
  return quotient_among(nodes_in_order({e}), e, factor, one);
}

std::vector<std::optional<Expr>> divided_by_factors(const State& functions, const State& factors) {
  const State nodes = nodes_in_order(functions);
  std::vector<std::optional<Expr>> quotients(functions.size());
  const bool is_shared =
      !functions.empty() && 2 * nodes_in_order({functions.front()}).size() > nodes.size();
  for (std::size_t i = 0; i < functions.size(); ++i) {
    quotients[i] = is_shared ? quotient_among(nodes, functions[i], factors[i], 1)
                             : divided_by_factor(functions[i], factors[i]);
  }
  return quotients;
}

State with_shared_quotients(const State& functions, const State& factors) {
  const State nodes = nodes_in_order(functions);
  const ExprSet held(nodes.begin(), nodes.end());
  Products shared = products_among(nodes, factors);
  std::erase_if(shared, [&](const auto& entry) { return !held.contains(entry.second.quotient); });
  const State once = as_products(functions, shared);

  // A stage's state over the variable is then a factor of every term of the next stage's rate.
  const State remaining = nodes_in_order(once);
  State ratios;
  for (const Expr& node : remaining) {
    if (node.op() != Op::multiply || node.arg(1).op() != Op::add) continue;
    if (std::ranges::count(factors, node.arg(0)) > 0) ratios.push_back(node.arg(1));
  }
  return as_products(once, products_among(remaining, ratios));
}

}  // namespace bifsweep
