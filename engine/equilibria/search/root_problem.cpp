#include "engine/equilibria/search/root_problem.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/symbolic/factor.hpp"
#include "engine/symbolic/linear_solve.hpp"
#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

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

bool is_rough_at_zero(const Expr& node) {
  if (node.op() != Op::power) {
    return node.op() == Op::sqrt || node.op() == Op::log || node.op() == Op::log10;
  }
  return !node.arg(1).is_constant() || node.arg(1).value() != std::floor(node.arg(1).value());
}

std::vector<std::size_t> rough_variables(const State& functions, const State& variables) {
  State arguments;
  for (const Expr& node : nodes_in_order(functions)) {
    if (is_rough_at_zero(node)) arguments.push_back(node.arg(0));
  }
  const State under = nodes_in_order(arguments);
  std::vector<std::size_t> rough;
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (std::ranges::find(under, variables[i]) != under.end()) rough.push_back(i);
  }
  return rough;
}

}  // namespace

RootProblem::RootProblem(const System& system, Box search_box)
    : variables(system.variables),
      parameters(system.parameters),
      box(std::move(search_box)),
      residual(fixed_point_residual(system)),
      reduced(residual),
      rough(rough_variables(residual, variables)) {
  const Tape tape(joined(variables, parameters), residual);
  const std::vector<std::optional<Expr>> quotients = divided_by_factors(residual, variables);
  for (std::size_t i = 0; i < dimension(); ++i) {
    reduced[i] = quotients[i].value_or(residual[i]);
    if (box[i].contains(0) && (quotients[i] || seems_to_vanish(tape, i))) planes.push_back(i);
  }
  has_linear_faces = is_linear(reduced, variables);
}

bool RootProblem::has_plane(std::size_t variable) const {
  return std::ranges::binary_search(planes, variable);
}

double unit_size(Range range) { return range.width() > 0 ? std::min(range.width(), 1.0) : 1; }

}  // namespace bifsweep
