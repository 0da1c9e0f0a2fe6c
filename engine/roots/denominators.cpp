#include "engine/roots/denominators.hpp"

#include <algorithm>
#include <map>

#include "engine/expr/primitives.hpp"
#include "engine/expr/traversal.hpp"

namespace bifsweep {
namespace {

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

State log_denominators(const State& functions, const State& variables) {
  const State roots = in_primitives(functions);
  const ExprSet moving = dependents(roots, variables);
  ExprMap<Orders> orders;
  ExprMap<std::size_t> number_of;
  State log_divisors;  // Each divisor rid of its own poles.
  const auto logarithm = [&](const Orders& of) {
    Expr sum = 0;
    for (const auto& [divisor, order] : of) sum = sum + order * log_divisors[divisor];
    return sum;
  };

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
      const auto [entry, is_new] = number_of.try_emplace(node.arg(1), log_divisors.size());
      if (is_new) log_divisors.push_back(log(node.arg(1)) + logarithm(b));
      ++orders[node][entry->second];
    }
  }
  State result;
  for (const Expr& root : roots) result.push_back(logarithm(orders[root]));
  return result;
}

}  // namespace bifsweep
