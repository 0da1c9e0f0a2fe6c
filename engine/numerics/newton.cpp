#include "engine/numerics/newton.hpp"

#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

/// The relative error that solving a well-conditioned linear system leaves.
constexpr double solver_rounding = 1e-14;

}  // namespace

std::optional<Vector> newton(Vector guess, const Vector& unit, const NewtonChange& change_at,
                             const NewtonLimits& limits) {
  double last_size = infinity;
  for (int iteration = 0; iteration < limits.most_iterations; ++iteration) {
    const Vector change = change_at(guess);
    if (!is_finite(change)) break;
    const double size = norm(change);
    guess = without_rounding(std::move(guess) - from_units(change, unit), unit, size);

    const bool has_stagnated = size > last_size / 2 && last_size < limits.nearly_converged;
    const bool is_last = last_size <= limits.converged || has_stagnated;
    if (size < solver_rounding || (size < limits.nearly_converged && is_last)) return guess;
    if (size > limits.longest_change) break;
    if (iteration >= limits.free_iterations && size > last_size) break;
    last_size = size;
  }
  return std::nullopt;
}

Vector without_rounding(Vector a, const Vector& unit, double size) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (std::abs(a[i]) < solver_rounding * size * unit[i]) a[i] = 0;
  }
  return a;
}

}  // namespace bifsweep
