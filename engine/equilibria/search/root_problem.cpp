#include "engine/equilibria/search/root_problem.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/equilibria/search/denominators.hpp"
#include "engine/structure/angles.hpp"
#include "engine/symbolic/factor.hpp"
#include "engine/symbolic/linear_solve.hpp"
#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// Beyond this even a guessed range ends, as products of such numbers would overflow.
constexpr double farthest_root = 1e100;
/// An angle this share of a turn short of its end is taken from the beginning, so that a root
/// there is one root, from whichever side it is reached.
constexpr double seam_share = 1e-6;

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

bool is_wave(const Expr& node) {
  return std::ranges::count(std::array{Op::sin, Op::cos, Op::tan, Op::fmod, Op::floor, Op::ceil},
                            node.op()) > 0;
}

/// The turn from 0, or else the one around 0, if the range holds it.
Range turn_within(Range range, double period) {
  const double slack = edge_slack * period;
  for (const double low : {0.0, -period / 2}) {
    if (range.low <= low + slack && low + period <= range.high + slack) return {low, low + period};
  }
  return {range.low, range.low + period};
}

}  // namespace

RootProblem::RootProblem(const System& system, Box search_box, const std::vector<bool>& is_guessed)
    : variables(system.variables),
      parameters(system.parameters),
      box(std::move(search_box)),
      limits(box),
      has_few_far_roots(box.size()),
      residual(fixed_point_residual(system)),
      reduced(residual),
      rough(variables_under(is_rough_at_zero, residual, variables)) {
  const Tape tape(joined(variables, parameters), residual);
  const std::vector<std::optional<Expr>> quotients = divided_by_factors(residual, variables);
  for (std::size_t i = 0; i < dimension(); ++i) {
    reduced[i] = quotients[i].value_or(residual[i]);
    if (box[i].contains(0) && (quotients[i] || seems_to_vanish(tape, i))) planes.push_back(i);
  }
  has_linear_faces = is_linear(reduced, variables);
  pole_depth = log_denominators(reduced, variables).size();

  const std::vector<std::size_t> waving = variables_under(is_wave, residual, variables);
  for (std::size_t i = 0; i < dimension(); ++i) {
    const double period = period_of(system.periods, i);
    if (!system.periods.empty()) turns.push_back(turn_within(box[i], period));
    const bool is_whole_turn = period > 0 && box[i].width() >= (1 - edge_slack) * period;
    const bool is_open = !is_guessed.empty() && is_guessed[i];
    if (is_open || is_whole_turn) limits[i] = {-farthest_root, farthest_root};
    has_few_far_roots[i] = is_open && system.rates.empty() && std::ranges::count(waving, i) == 0;
  }
}

void RootProblem::take_as_angle(std::size_t variable, Range turn) {
  turns.resize(dimension());
  box[variable] = turns[variable] = turn;
  limits[variable] = {-farthest_root, farthest_root};
}

bool RootProblem::contains(std::span<const double> point, std::size_t variable) const {
  const Range range = box[variable];
  if (is_angle(variable) && limits[variable].high == farthest_root) return true;
  const double inside = std::clamp(point[variable], range.low, range.high);
  return std::abs(point[variable] - inside) <= edge_slack * std::abs(inside);
}

bool RootProblem::contains(std::span<const double> point) const {
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (!contains(point, i)) return false;
  }
  return true;
}

void RootProblem::wrap(std::span<double> point) const {
  for (std::size_t i = 0; i < turns.size(); ++i) {
    const double period = turns[i].width();
    if (period > 0)
      point[i] -= period * std::floor((point[i] - turns[i].low) / period + seam_share);
  }
}

bool RootProblem::has_plane(std::size_t variable) const {
  return std::ranges::binary_search(planes, variable);
}

bool RootProblem::is_on_axis(std::span<const double> point) const {
  const auto is_held = [&](std::size_t i) { return point[i] == 0; };
  return dimension() > 1 && std::ranges::count_if(planes, is_held) == std::ssize(variables) - 1;
}

double unit_size(Range range) { return range.width() > 0 ? std::min(range.width(), 1.0) : 1; }

}  // namespace bifsweep
