#include "engine/jit/lowering.hpp"

#include "engine/symbolic/primitives.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// Whether the last bit of an operand can decide between two branches, or leave the domain.
bool has_edge(Op op) {
  switch (op) {
    case Op::floor:
    case Op::ceil:
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::fmod:
    case Op::sqrt:
    case Op::power:
    case Op::asin:
    case Op::acos: return true;
    default: return false;
  }
}

/// The nodes whose value reaches an edge. floor(49/49) must be 1, and 49 * (1/49) is less.
ExprSet feeding_edges(const State& roots) {
  ExprSet found;
  const State order = nodes_in_order(roots);
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    if (has_edge(node->op()) || found.contains(*node)) {
      found.insert(node->args().begin(), node->args().end());
    }
  }
  return found;
}

State with_reciprocals(const State& roots, const State& changing) {
  const ExprSet moving = dependents(roots, changing);
  const ExprSet exact = feeding_edges(roots);
  return rewrite(roots, [&](const Expr& node, State args) {
    const bool by_steady =
        node.op() == Op::divide && moving.contains(node) && !moving.contains(node.arg(1));
    if (by_steady && !exact.contains(node)) return args[0] * (1 / args[1]);
    return rebuilt(node, std::move(args));
  });
}

/// Whether a term is a product, or the negative of one, that each step computes anew.
bool is_fusable(const Expr& term, const ExprSet& moving) {
  const Expr& product = term.op() == Op::negate ? term.arg(0) : term;
  return product.op() == Op::multiply && moving.contains(product);
}

Expr fused(const Expr& term, const Expr& addend) {
  if (term.op() != Op::negate) return Expr::make(Op::fma, {term.arg(0), term.arg(1), addend});
  return Expr::make(Op::fma, {-term.arg(0).arg(0), term.arg(0).arg(1), addend});
}

State with_fused_products(const State& roots, const State& changing) {
  ExprSet moving = dependents(roots, changing);
  return rewrite(roots, [&](const Expr& node, State args) {
    if (!moving.contains(node)) return node;
    Expr result = rebuilt(node, args);
    if (node.op() == Op::add || node.op() == Op::subtract) {
      const Expr& left = args[0];
      const Expr right = node.op() == Op::add ? args[1] : -args[1];
      // Of two products the deeper is fused, which shortens the critical path.
      const bool prefer_left = !is_fusable(right, moving) || args[0].depth() > args[1].depth();
      if (is_fusable(left, moving) && prefer_left) {
        result = fused(left, right);
      } else if (is_fusable(right, moving)) {
        result = fused(right, left);
      }
    }
    moving.insert(result);
    return result;
  });
}

State with_shared_reciprocals(const State& roots) {
  const State primitive = in_primitives(roots);
  const ExprSet exact = feeding_edges(primitive);
  const auto is_free = [&](const Expr& node) {
    return node.op() == Op::divide && !exact.contains(node);
  };
  ExprMap<int> uses;
  for (const Expr& node : nodes_in_order(primitive)) {
    if (is_free(node)) ++uses[node.arg(1)];
  }
  return rewrite(primitive, [&](const Expr& node, State args) {
    if (is_free(node) && uses.at(node.arg(1)) > 1) return args[0] * (1 / args[1]);
    return rebuilt(node, std::move(args));
  });
}

}  // namespace

void share_reciprocals(State& values, ExprMatrix& slopes) {
  std::vector<Expr*> places;
  for (Expr& value : values) places.push_back(&value);
  for (State& row : slopes) {
    for (Expr& slope : row) places.push_back(&slope);
  }
  rewrite_each(places, with_shared_reciprocals);
}

State lowered(const State& roots, const State& changing) {
  return with_fused_products(with_reciprocals(in_primitives(roots), changing), changing);
}

}  // namespace bifsweep
