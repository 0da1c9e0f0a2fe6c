#include "engine/stepping/flows/taylor_series.hpp"

#include "engine/symbolic/derivative.hpp"

namespace bifsweep {
namespace {

/// Sums from the middle outwards. The outer terms hold the newest coefficients, so the rest of the
/// sum need not wait for them.
template <class Term>
Expr sum_outwards(std::size_t first, std::size_t last, Term term) {
  Expr sum = 0;
  for (std::size_t depth = (last - first) / 2 + 1; depth-- > 0;) {
    sum = sum + term(first + depth);
    if (last - depth != first + depth) sum = sum + term(last - depth);
  }
  return sum;
}

/// In each operand. Where they can, they use the node itself, whose series is there already.
State slopes_of(const Expr& node) {
  if (node.op() == Op::expm1) return {node + 1};
  if (node.op() == Op::tanh) return {1 - node * node};
  if (node.op() == Op::power) return {node.arg(1) * (node / node.arg(0)), node * log(node.arg(0))};
  const State operands = private_symbols("operand", node.args().size());
  return substitute(jacobian({rebuilt(node, operands)}, operands).front(), operands,
                    State(node.args().begin(), node.args().end()));
}

}  // namespace

void TaylorSeries::extend(const Expr& symbol, const Expr& coefficient) {
  series_[symbol].terms.push_back(coefficient);
}

TaylorSeries::Series& TaylorSeries::series_of(const Expr& node) {
  if (const auto found = series_.find(node); found != series_.end()) return found->second;
  State values;
  bool moves = false;
  for (const Expr& arg : node.args()) {
    const Series& operand = series_of(arg);
    values.push_back(operand.terms.front());
    moves = moves || operand.moves;
  }
  return series_[node] = {{rebuilt(node, std::move(values))}, moves};
}

Expr TaylorSeries::at(const Expr& node, std::size_t order) {
  Series& series = series_of(node);
  if (order > 0 && !series.moves) return 0;
  while (series.terms.size() <= order) series.terms.push_back(next_term(node, series.terms.size()));
  return series.terms[order];
}

Expr TaylorSeries::product(const Expr& a, const Expr& b, std::size_t order) {
  const auto term = [&](std::size_t j) { return at(a, j) * at(b, order - j); };
  if (!series_of(a).moves) return term(0);
  if (!series_of(b).moves) return term(order);
  if (a != b) return sum_outwards(0, order, term);
  Expr half = 0;
  for (std::size_t j = (order + 1) / 2; j-- > 0;) half = half + term(j);
  return (order % 2 == 0 ? term(order / 2) : 0) + 2 * half;
}

Expr TaylorSeries::quotient(const Expr& node, const Expr& a, const Expr& b, std::size_t order) {
  const auto term = [&](std::size_t j) { return at(b, j) * at(node, order - j); };
  const Expr known = series_of(b).moves ? sum_outwards(1, order, term) : 0;
  return (at(a, order) - known) * (1 / at(b, 0));
}

Expr TaylorSeries::by_chain_rule(const Expr& slope, const Expr& u, std::size_t order) {
  const auto term = [&](std::size_t j) {
    return static_cast<double>(j) * at(u, j) * at(slope, order - j);
  };
  return sum_outwards(1, order, term) * (1 / static_cast<double>(order));
}

Expr TaylorSeries::next_term(const Expr& node, std::size_t order) {
  const auto operand = [&](std::size_t index) { return at(node.arg(index), order); };
  switch (node.op()) {
    case Op::add: return operand(0) + operand(1);
    case Op::subtract: return operand(0) - operand(1);
    case Op::negate: return -operand(0);
    case Op::multiply: return product(node.arg(0), node.arg(1), order);
    case Op::fma: return product(node.arg(0), node.arg(1), order) + operand(2);
    case Op::divide: return quotient(node, node.arg(0), node.arg(1), order);
    case Op::select: return select(at(node.arg(0), 0), operand(1), operand(2));
    case Op::exprel:
      return quotient(node, Expr::make(Op::expm1, {node.arg(0)}), node.arg(0), order);
    default: break;
  }
  if (!slopes_.contains(node)) slopes_.emplace(node, slopes_of(node));
  Expr term = 0;
  for (std::size_t i = 0; i < node.args().size(); ++i) {
    if (series_of(node.arg(i)).moves)
      term = term + by_chain_rule(slopes_.at(node)[i], node.arg(i), order);
  }
  return term;
}

}  // namespace bifsweep
