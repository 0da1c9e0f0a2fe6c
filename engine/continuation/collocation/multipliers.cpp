#include "engine/continuation/collocation/multipliers.hpp"

#include <algorithm>

#include "engine/continuation/collocation/product_eigenvalues.hpp"
#include "engine/numerics/dense/eigenvalues.hpp"

namespace bifsweep::continuation {
namespace {

/// A step of Radau's rule follows exp(z) to 1e-8 for |z| up to this.
constexpr double resolved_exponent = degree / 3.0;
/// It damps a mode that is too fast for it by at least the exponential of this.
constexpr double least_damping = 3;
/// A mode that decays by the exponential of this in one turn needs no digits.
constexpr double negligible_decay = 40;
constexpr double most_pieces = 300;
/// On an interval that is this many times as long as the fastest time scale, the field magnifies
/// the orbit's error, and no longer gives the direction of the flow.
constexpr double stiff_exponent = 10;
/// In radians: the direction of the flow has gone astray, by following an unstable mode.
constexpr double astray = 1e-2;

/// With one multiplier, it is the exponential of the integral of the trace (Liouville).
Complex single_multiplier(const Profile& orbit, IntervalSolver& solver) {
  double logarithm = 0;
  for (std::size_t j = 0; j < orbit.intervals(); ++j) {
    solver.sample(gauss_rule(), orbit.interval(j), {orbit.phase(j, 0), orbit.phase(j, 1)});
    for (std::size_t k = 1; k <= degree; ++k) {
      for (std::size_t i = 0; i < orbit.dimension(); ++i) {
        logarithm += orbit.duration(j) * gauss_weights()[k] * solver.field().slope(k - 1, i, i);
      }
    }
  }
  return bounded_exp(logarithm);
}

/// For each interval, the Jacobian's eigenvalues times its duration, largest real part first.
using Exponents = std::vector<std::vector<Complex>>;

Exponents exponents_of(const Profile& orbit, IntervalSolver& solver) {
  Exponents exponents;
  for (std::size_t j = 0; j < orbit.intervals(); ++j) {
    solver.sample(gauss_rule(), orbit.interval(j), {orbit.phase(j, 0), orbit.phase(j, 1)});
    exponents.push_back(eigenvalues(orbit.duration(j) * solver.jacobian(degree / 2).entries));
  }
  return exponents;
}

/// The orbit's mesh need not resolve modes that the orbit itself does not show, so each interval is
/// cut up: enough to follow the modes that matter, and to damp the others.
Vector pieces_for(const Exponents& exponents) {
  const auto total = [&](const auto& term) {
    double sum = 0;
    for (const std::vector<Complex>& here : exponents) sum += term(here);
    return sum;
  };
  const double needed_decay =
      negligible_decay + total([](const auto& here) { return std::max(here[0].real(), 0.0); });
  Vector pieces(exponents.size(), 1);
  for (std::size_t rank = 0; rank < exponents[0].size(); ++rank) {
    const auto decay_with = [&](double count) {
      return total(
          [&](const auto& here) { return std::min(-here[rank].real(), count * least_damping); });
    };
    const bool matters = decay_with(most_pieces) < needed_decay;
    double most = matters ? most_pieces : 1;
    while (!matters && decay_with(most) < needed_decay) most *= 2;
    for (std::size_t j = 0; j < pieces.size(); ++j) {
      const double wanted =
          std::abs(exponents[j][rank]) / (matters ? resolved_exponent : least_damping);
      pieces[j] = std::fmax(pieces[j], std::fmin(std::ceil(wanted), most));
    }
  }
  return pieces;
}

/// How the end of a stretch of an interval follows its start.
Matrix transition(const Profile& orbit, IntervalSolver& solver, std::size_t j, Range shares) {
  const Rule& rule = radau_rule();
  const std::size_t n = orbit.dimension();
  Vector values((degree + 1) * n);
  for (std::size_t k = 0; k <= degree; ++k) {
    const Weights weights = gauss_rule().at(shares.low + rule.points[k] * shares.width());
    for (std::size_t i = 0; i < n; ++i)
      values[k * n + i] = combination(weights, orbit.interval(j), n, i);
  }
  solver.sample(rule, values.data(), {orbit.phase(j, shares.low), orbit.phase(j, shares.high)});
  solver.linearise(rule, values.data(), shares.width() * orbit.duration(j));
  Matrix result(n, n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t c = 0; c < n; ++c) result(i, c) = solver.response((degree - 1) * n + i, c);
  }
  return result;
}

Vector direction_of(Vector a) {
  const double factor = 1 / norm(a);
  return factor * std::move(a);
}

/// Rows that are orthonormal, and at right angles to a unit vector: those of a reflection.
Matrix complement_of(Vector direction) {
  const std::size_t n = direction.size();
  direction[0] += std::copysign(1, direction[0]);
  Matrix rows(n - 1, n);
  for (std::size_t i = 1; i < n; ++i) {
    rows(i - 1, i) = 1;
    subtract_row(rows, i - 1, direction[i] / std::abs(direction[0]), direction.data(), 0);
  }
  return rows;
}

/// The direction of the flow at the end of interval `j`, whose last stretch has just been solved.
/// `carried` is what the linearised flow has made of it.
Vector flow_direction(const Profile& orbit, IntervalSolver& solver, std::size_t j, bool is_stiff,
                      const Vector& carried) {
  Vector rate(orbit.dimension());
  for (std::size_t i = 0; i < rate.size(); ++i) {
    rate[i] =
        is_stiff ? orbit.slope((j + 1) % orbit.intervals(), i) : solver.field().rate(degree - 1, i);
  }
  rate = direction_of(in_units(std::move(rate), solver.scale()));
  return is_stiff && norm(rate - carried) < astray ? carried : rate;
}

/// The linearised flow round the orbit, stretch by stretch. Unless the model is forced, it is that
/// across the flow, which has the other multipliers and lacks the 1: beside a fold, where a second
/// 1 joins it, both would lose half their digits.
std::vector<Matrix> factors_of(const Profile& orbit, IntervalSolver& solver, bool is_forced) {
  const Exponents exponents = exponents_of(orbit, solver);
  const Vector pieces = pieces_for(exponents);
  const std::size_t count = orbit.intervals();
  const auto stiffness = [&](std::size_t j) { return std::abs(exponents[j].back()); };
  std::size_t last = 0;
  for (std::size_t j = 1; j < count; ++j) last = stiffness(j) < stiffness(last) ? j : last;
  transition(orbit, solver, last, {0, 1});
  const Vector first_direction = flow_direction(orbit, solver, last, false, {});

  std::vector<Matrix> factors;
  Vector direction = first_direction;
  for (std::size_t done = 1; done <= count; ++done) {
    const std::size_t j = (last + done) % count;
    for (int piece = 1; piece <= pieces[j]; ++piece) {
      Matrix factor = transition(orbit, solver, j, {(piece - 1) / pieces[j], piece / pieces[j]});
      if (!is_forced) {
        Vector next = direction_of(factor * direction);
        if (piece == pieces[j]) {
          next = j == last ? first_direction
                           : flow_direction(orbit, solver, j, stiffness(j) > stiff_exponent, next);
        }
        factor = complement_of(next) * factor * transposed(complement_of(direction));
        direction = std::move(next);
      }
      factors.push_back(std::move(factor));
    }
  }
  return factors;
}

}  // namespace

void sort_by_size(std::vector<Complex>& multipliers) {
  std::ranges::stable_sort(multipliers, std::greater(), [](Complex z) { return std::abs(z); });
}

std::vector<Complex> floquet_multipliers(const Collocation& equations, const Vector& point) {
  const Profile orbit = equations.profile(point);
  IntervalSolver solver = equations.solver(orbit);
  const std::size_t count = orbit.dimension() - (equations.is_forced() ? 0 : 1);
  if (count == 0) return {};
  if (count == 1) return {single_multiplier(orbit, solver)};
  std::vector<Complex> multipliers =
      product_eigenvalues(factors_of(orbit, solver, equations.is_forced()));
  sort_by_size(multipliers);
  return multipliers;
}

}  // namespace bifsweep::continuation
