#include "engine/roots/root_problem.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/expr/factor.hpp"
#include "engine/expr/linear_solve.hpp"
#include "engine/expr/tape.hpp"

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

}  // namespace

RootProblem::RootProblem(const System& system, Box search_box)
    : variables(system.variables),
      parameters(system.parameters),
      box(std::move(search_box)),
      residual(fixed_point_residual(system)),
      reduced(residual) {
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
