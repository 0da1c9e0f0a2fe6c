#include "engine/equilibria/search/denominators.hpp"

#include <algorithm>
#include <map>

#include "engine/symbolic/primitives.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// Higher powers of a divisor would slow Newton's method to a crawl far from the pole.
constexpr double order_limit = 2;

/// The order of an expression's pole at the zeros of each divisor, by the divisor's number.
using Orders = std::map<std::size_t, double>;

Orders of_sum(Orders a, const Orders& b) {
  for (const auto& [divisor, order] : b) a[divisor] = std::max(a[divisor], order);
  return a;
}

Orders of_product(Orders a, const Orders& b, double power) {
  for (const auto& [divisor, order] : b) a[divisor] = std::max(a[divisor] + power * order, 0.0);
  return a;
}

}  // namespace

ExprMatrix log_denominators(const State& functions, const State& variables) {
  const State roots = in_primitives(functions);
  const ExprSet moving = dependents(roots, variables);
  ExprMap<Orders> orders;
  ExprMap<std::size_t> number_of;
  State divisors;
  std::vector<std::size_t> depths;
  for (const Expr& node : nodes_in_order(roots)) {
    if (!moving.contains(node) || node.args().empty()) continue;
    const Orders a = orders[node.args().front()];
    const Orders b = orders[node.args().back()];
    if (node.op() == Op::add || node.op() == Op::subtract || node.op() == Op::negate) {
      orders[node] = of_sum(a, b);
    } else if (node.op() == Op::multiply) {
      orders[node] = of_product(a, b, 1);
    } else if (node.op() == Op::divide) {
      orders[node] = of_product(a, b, -1);
      if (!moving.contains(node.arg(1))) continue;
      const auto [entry, is_new] = number_of.try_emplace(node.arg(1), divisors.size());
      ++orders[node][entry->second];
      if (!is_new) continue;
      std::size_t depth = 0;
      for (const auto& inner : b) depth = std::max(depth, depths[inner.first] + 1);
      divisors.push_back(node.arg(1));
      depths.push_back(depth);
    }
  }

  ExprMatrix result;
  for (std::size_t i = 0; i < roots.size(); ++i) {
    for (const auto& [divisor, order] : orders[roots[i]]) {
      result.resize(std::max(result.size(), depths[divisor] + 1), State(roots.size()));
      Expr& sum = result[depths[divisor]][i];
      sum = sum + std::min(order, order_limit) * log(divisors[divisor]);
    }
  }
  return result;
}

State divisor_factors(const Expr& function, const State& variables) {
  const State roots = in_primitives({function});
  const ExprSet moving = dependents(roots, variables);
  const State nodes = nodes_in_order(roots);
  ExprSet divides;
  State factors;
  for (auto node = nodes.rbegin(); node != nodes.rend(); ++node) {
    if (!moving.contains(*node)) continue;
    if (node->op() == Op::divide) divides.insert(node->arg(1));
    if (!divides.contains(*node)) continue;
    if (node->op() == Op::multiply || node->op() == Op::power) divides.insert(node->arg(0));
    if (node->op() == Op::multiply) divides.insert(node->arg(1));
    if (node->op() != Op::multiply && node->op() != Op::power) factors.push_back(*node);
  }
  return factors;
}

}  // namespace bifsweep
