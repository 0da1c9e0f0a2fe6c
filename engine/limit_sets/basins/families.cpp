#include "engine/limit_sets/basins/families.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numerics/newton.hpp"
#include "engine/structure/laws/totals.hpp"
#include "engine/symbolic/derivative.hpp"

namespace bifsweep {
namespace {

// Shares of the largest variable.
/// The totals move by no more than this at once, and a point by no more than the second, so that it
/// cannot jump to another branch.
constexpr double longest_stride = 0.05;
constexpr double longest_correction = 0.2;
constexpr double same_equilibrium = 1e-6;
/// A stride that fails is halved, until it is this share of the way.
constexpr double shortest_stride = 1.0 / 512;

Tape pinned_equations(const System& model) {
  const System pinned = pinned_to_start(model);
  return {joined(pinned.parameters, pinned.variables),
          joined(pinned.increment, flattened(jacobian(pinned.increment, pinned.variables)))};
}

}  // namespace

EquilibriumFamilies::EquilibriumFamilies(const System& model)
    : equations_(pinned_equations(model)) {}

bool EquilibriumFamilies::are_linked(std::span<const double> parameters,
                                     std::span<const double> from,
                                     std::span<const double> to) const {
  const std::size_t n = from.size();
  const Vector first(from.begin(), from.end());
  const Vector last(to.begin(), to.end());
  double size = 0;
  for (const double value : followed_by(first, last)) size = std::max(size, std::abs(value));
  const Vector unit(n, size > 0 ? size : 1);

  int sign = 0;
  const auto solved = [&](double share, const Vector& guess) {
    const Vector constants =
        followed_by({parameters.begin(), parameters.end()}, first + share * (last - first));
    const auto change_at = [&](const Vector& point) {
      const Vector values = equations_(followed_by(constants, point));
      Matrix slopes(n, n);
      slopes.entries = part(values, n, n * n);
      const Solved step = solve(with_columns_in(slopes, unit), {part(values, 0, n)});
      sign = step.determinant_sign;
      return step.solutions.front();
    };
    return newton(guess, unit, change_at, {.longest_change = longest_correction});
  };
  std::optional<Vector> point = solved(0, first);
  if (!point || norm(*point - first, unit) > same_equilibrium) return false;
  const int first_sign = sign;
  double stride = std::min(1.0, longest_stride / norm(last - first, unit));
  for (double done = 0; done < 1;) {
    const double next = std::min(1.0, done + stride);
    if (std::optional<Vector> moved = solved(next, *point); moved && sign == first_sign) {
      point = std::move(moved);
      done = next;
    } else if ((stride /= 2) < shortest_stride) {
      return false;
    }
  }
  return norm(*point - last, unit) <= same_equilibrium;
}

}  // namespace bifsweep
