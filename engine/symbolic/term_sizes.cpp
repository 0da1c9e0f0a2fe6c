#include "engine/symbolic/term_sizes.hpp"

#include <algorithm>

#include "engine/numbers.hpp"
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

/// What an operation that is not made of pieces passes on of its operands' errors.
Expr error_passed_on(const Expr& node, const State& errors) {
  switch (node.op()) {
    case Op::add:
    case Op::subtract: return errors[0] + errors[1];
    case Op::divide: return (errors[0] + abs(node) * errors[1]) / abs(node.arg(1));
    case Op::exp:
    case Op::exprel: return node * errors[0];
    default: break;
  }
  Expr error = 0;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    if (!errors[i].is(0)) error = error + abs(slope_in_operand(node, i)) * errors[i];
  }
  return error;
}

Expr error_of(const Expr& node, const State& errors, bool can_tie) {
  const auto unless_tied = [&](const Expr& gap, const Expr& error) {
    const Expr doubt = 4 * (errors.front() + errors.back());
    return can_tie ? select(less(doubt, abs(gap)), error, infinity) : error;
  };
  switch (node.op()) {
    case Op::constant:
    case Op::equal: return 0;
    case Op::negate: return errors[0];
    case Op::select: return errors[0] + select(node.arg(0), errors[1], errors[2]);
    case Op::abs: return unless_tied(node, errors[0]);
    case Op::min:
    case Op::max: return unless_tied(node.arg(0) - node.arg(1), errors[0] + errors[1]);
    case Op::less:
    case Op::less_equal: return unless_tied(node.arg(0) - node.arg(1), 0);
    case Op::floor:
    case Op::ceil: return unless_tied(0.5 - abs(abs(node - node.arg(0)) - 0.5), 0);
    default: return error_passed_on(node, errors) + machine_epsilon * abs(node);
  }
}

}  // namespace

State rounding_errors(const State& functions, const State& symbols, const State& doubts) {
  const ExprSet moving = dependents(functions, symbols);
  return rewrite(functions, [&](const Expr& node, const State& errors) {
    const Expr error = error_of(node, errors, moving.contains(node));
    if (node.op() != Op::symbol) return error;
    const auto place = std::ranges::find(symbols, node);
    return place == symbols.end() ? error : error + doubts[place - symbols.begin()];
  });
}

State term_sizes(const State& functions, const State& symbols) {
  const ExprSet moving = dependents(functions, symbols);
  return rewrite(functions, [&](const Expr& node, const State& sizes) {
    return moving.contains(node) ? size_of_terms(node, sizes) : abs(node);
  });
}

}  // namespace bifsweep
