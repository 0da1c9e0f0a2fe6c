#include "engine/symbolic/term_sizes.hpp"

#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// The slope of `node` in one of its operands.
Expr slope_in_operand(const Expr& node, std::size_t index) {
  const State operands = private_symbols("operand", node.args().size());
  return substitute(derivative(rebuilt(node, operands), operands[index]), operands,
                    State(node.args().begin(), node.args().end()));
}

Expr size_of_terms(const Expr& node, const State& sizes) {
  switch (node.op()) {
    case Op::add:
    case Op::subtract: return sizes[0] + sizes[1];
    case Op::negate: return sizes[0];
    case Op::select: return select(node.arg(0), sizes[1], sizes[2]);
    case Op::min: return select(less(node.arg(0), node.arg(1)), sizes[0], sizes[1]);
    case Op::max: return select(less(node.arg(1), node.arg(0)), sizes[0], sizes[1]);
    default: break;
  }
  const bool is_product = node.op() == Op::multiply || node.op() == Op::divide;
  Expr size = is_product ? 0 : abs(node);
  for (std::size_t i = 0; i < (node.op() == Op::divide ? 1 : sizes.size()); ++i) {
    if (sizes[i] != abs(node.arg(i))) size = size + abs(slope_in_operand(node, i)) * sizes[i];
  }
  return size.is(0) ? abs(node) : size;
}

}  // namespace

State term_sizes(const State& functions, const State& symbols) {
  const ExprSet moving = dependents(functions, symbols);
  return rewrite(functions, [&](const Expr& node, const State& sizes) {
    return moving.contains(node) ? size_of_terms(node, sizes) : abs(node);
  });
}

}  // namespace bifsweep
