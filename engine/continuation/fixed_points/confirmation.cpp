#include "engine/continuation/fixed_points/confirmation.hpp"

#include <algorithm>

namespace bifsweep::continuation {
namespace {

/// The largest difference in each row, with the columns in units; infinite for a NaN.
Vector row_gaps(const Matrix& a, const Matrix& b, const Vector& unit) {
  Vector gaps(a.rows);
  for (std::size_t i = 0; i < a.rows; ++i) {
    for (std::size_t j = 0; j < a.columns; ++j) {
      const double gap = std::abs(a(i, j) - b(i, j)) * unit[j];
      gaps[i] = std::max(gaps[i], std::isnan(gap) ? infinity : gap);
    }
  }
  return gaps;
}

}  // namespace

bool is_smooth_at(const CycleEquations& equations, const Segment& step, const Vector& point) {
  constexpr double uncertainty = 3e-11;  // In units.
  // Changes that are this small beside the Jacobian's change over the step, or its size, are none.
  constexpr double of_change = 1e-6;
  constexpr double of_size = 1e-9;
  const auto jacobian_at = [&](const Vector& at) { return equations.linearise(at).jacobian; };
  const Vector unit = equations.unit_at(point);
  const Vector& first = step.from().point;
  const Vector& last = step.to().point;
  const Matrix here = jacobian_at(point);
  const Vector size = row_gaps(here, Matrix(here.rows, here.columns), unit);
  const Vector over_step = row_gaps(jacobian_at(first), jacobian_at(last), unit);
  const auto change = [&](const Vector& shift) {
    return row_gaps(here, jacobian_at(point + shift), unit) +
           row_gaps(here, jacobian_at(point - shift), unit);
  };

  for (int trial = 0; trial < 3; ++trial) {
    Vector shift = uncertainty * from_units(scattered(point.size(), trial), unit);
    for (std::size_t i = 0; i < point.size(); ++i) {
      // A coordinate that stays put, as on an invariant plane, is exact.
      if (first[i] == point[i] && last[i] == point[i]) shift[i] = 0;
    }
    // A smooth Jacobian changes 1000 times as much over 1000 times the distance.
    const Vector small = change(shift);
    const Vector large = change(1000 * shift);
    if (!is_finite(small)) return false;
    for (std::size_t i = 0; i < small.size(); ++i) {
      if (small[i] > large[i] / 100 + of_change * over_step[i] + of_size * size[i]) return false;
    }
  }
  return true;
}

bool is_level_between(const FixedPointCurve& curve, const Vector& from, const Vector& to) {
  const Vector unit = curve.equations().unit_at(from);
  constexpr double level = 1e-10;  // In units.
  const auto is_level = [&](const Vector& point) {
    return std::abs(point.back() - from.back()) < level * unit.back();
  };
  if (!is_level(to)) return false;
  const Vector chord = to - from;
  return std::ranges::all_of(std::array{0.31, 0.57, 0.83}, [&](double share) {
    const Node guess{from + share * chord, normalised(chord, unit)};
    const std::optional<Node> node = curve.correct(guess);
    return node && is_level(node->point) &&
           norm(node->point - guess.point, unit) < norm(chord, unit) / 4;
  });
}

}  // namespace bifsweep::continuation
