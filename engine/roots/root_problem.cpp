#include "engine/roots/root_problem.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/expr/linear_solve.hpp"
#include "engine/expr/tape.hpp"
#include "engine/expr/traversal.hpp"

namespace bifsweep {
namespace {

using Quotient = std::optional<Expr>;

/// The quotient of `node` from those of its operands, if the factor shows in its structure.
Quotient quotient_of(const Expr& node, const ExprMap<Expr>& known) {
  const auto of = [&](std::size_t k) -> Quotient {
    if (k >= node.args().size()) return std::nullopt;
    if (node.arg(k).is(0)) return Expr(0);
    const auto found = known.find(node.arg(k));
    return found == known.end() ? Quotient() : found->second;
  };
  const Quotient a = of(0);
  const Quotient b = of(1);
  switch (node.op()) {
    case Op::add:
    case Op::subtract: return a && b ? Expr::make(node.op(), {*a, *b}) : Quotient();
    case Op::negate: return a ? -*a : Quotient();
    case Op::multiply: return a ? *a * node.arg(1) : b ? node.arg(0) * *b : Quotient();
    case Op::divide: return a ? *a / node.arg(1) : Quotient();
    case Op::select: return b && of(2) ? select(node.arg(0), *b, *of(2)) : Quotient();
    case Op::power:
      if (!a || !node.arg(1).is_constant() || node.arg(1).value() < 1) return std::nullopt;
      return *a * pow(node.arg(0), node.arg(1) - 1);
    default: return std::nullopt;
  }
}

/// `nodes` are in order, and include all those of `e`.
Quotient quotient_among(const State& nodes, const Expr& e, const Expr& factor, const Expr& one) {
  ExprMap<Expr> known = {{factor, one}};
  for (const Expr& node : nodes) {
    if (node.args().empty()) continue;
    if (const Quotient quotient = quotient_of(node, known)) known.emplace(node, *quotient);
  }
  const auto found = known.find(e);
  return found == known.end() ? Quotient() : found->second;
}

/// Whether equation i is exactly 0 at a few arbitrary points of its plane, as sin(x) and x^a are.
bool seems_to_vanish(const Tape& residual, std::size_t i) {
  std::vector<double> inputs(residual.input_count());
  for (const double size : {0.7, 1.9, 31.0}) {
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      inputs[k] = size * (1.5 + std::sin(size * static_cast<double>(k + 1)));
    }
    inputs[i] = 0;
    if (residual(inputs)[i] != 0) return false;
  }
  return true;
}

}  // namespace

Quotient without_factor(const Expr& e, const Expr& factor, const Expr& one) {
  return quotient_among(nodes_in_order({e}), e, factor, one);
}

RootProblem::RootProblem(const System& system, Box search_box)
    : variables(system.variables),
      parameters(system.parameters),
      box(std::move(search_box)),
      residual(fixed_point_residual(system)),
      reduced(residual) {
  const Tape tape(joined(variables, parameters), residual);
  const State nodes = nodes_in_order(residual);  // Under a scheme the equations share most of them.
  for (std::size_t i = 0; i < dimension(); ++i) {
    const Quotient quotient = quotient_among(nodes, residual[i], variables[i], 1);
    if (quotient) reduced[i] = *quotient;
    if (box[i].contains(0) && (quotient || seems_to_vanish(tape, i))) planes.push_back(i);
  }
  has_linear_faces = is_linear(reduced, variables);
}

bool RootProblem::has_plane(std::size_t variable) const {
  return std::ranges::binary_search(planes, variable);
}

double unit_size(Range range) { return range.width() > 0 ? std::min(range.width(), 1.0) : 1; }

}  // namespace bifsweep
