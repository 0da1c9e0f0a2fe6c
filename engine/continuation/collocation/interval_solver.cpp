#include "engine/continuation/collocation/interval_solver.hpp"

#include "engine/numerics/newton.hpp"

namespace bifsweep::continuation {
namespace {

/// The guess is the start itself, so the first change is the whole step. The last is squared.
constexpr NewtonLimits step_limits{.most_iterations = 8,
                                   .converged = infinity,
                                   .nearly_converged = 1e-7,
                                   .longest_change = infinity,
                                   .free_iterations = 2};

}  // namespace

IntervalSolver::IntervalSolver(const VectorField& field, const Chart& chart,
                               const Vector& parameters, Vector scale)
    : sampler_(field, chart, parameters), chart_(chart), scale_(std::move(scale)) {}

void IntervalSolver::sample(const Rule& rule, const double* interval, Range phases) {
  for (std::size_t k = 1; k <= degree; ++k) {
    sampler_.put(k - 1, interval + k * scale_.size(), phases.low + rule.points[k] * phases.width());
  }
  sampler_.evaluate();
}

Matrix IntervalSolver::jacobian(std::size_t point) {
  Matrix result(scale_.size(), scale_.size());
  for (std::size_t i = 0; i < result.rows; ++i) {
    for (std::size_t j = 0; j < result.rows; ++j) {
      result(i, j) = sampler_.slope(point, i, j) * scale_[j] / scale_[i];
    }
  }
  return result;
}

void IntervalSolver::linearise(const Rule& rule, const double* interval, double duration,
                               std::span<const std::size_t> varied) {
  const std::size_t n = scale_.size();
  system_.rows = degree * n;
  system_.columns = system_.rows + n + varied.size() + 2;
  system_.entries.assign(system_.rows * system_.columns, 0);
  for (std::size_t point = 0; point < degree; ++point) {
    const Weights& slopes = rule.slopes[point + 1];
    for (std::size_t i = 0; i < n; ++i) {
      double* const row = &system_(point * n + i, 0);
      const double factor = duration / scale_[i];
      for (std::size_t j = 0; j < n; ++j) {
        row[point * n + j] = -factor * sampler_.slope(point, i, j) * scale_[j];
      }
      double slope = 0;
      for (std::size_t k = 1; k <= degree; ++k) {
        row[(k - 1) * n + i] += slopes[k];
        slope += slopes[k] * (interval[k * n + i] - interval[i]);
      }
      double* const rights = row + system_.rows;
      rights[i] = -slopes[0];
      rights[n] = factor * sampler_.rate(point, i);
      for (std::size_t l = 0; l < varied.size(); ++l) {
        rights[n + 1 + l] = factor * sampler_.slope(point, i, n + varied[l]);
      }
      rights[n + 1 + varied.size()] = slope / scale_[i] - rights[n];
    }
  }
  eliminate(system_);
}

double IntervalSolver::end_response(const Rule& rule, std::size_t i, std::size_t column) const {
  double sum = column == i ? rule.end[0] : 0;
  for (std::size_t k = 1; k <= degree; ++k) {
    sum += rule.end[k] * response((k - 1) * scale_.size() + i, column);
  }
  return sum;
}

std::optional<Vector> IntervalSolver::step(const Vector& start, double duration, Range phases) {
  const std::size_t n = start.size();
  Vector guess(interval_size(n), std::log(std::abs(duration)));
  Vector unit(guess.size(), 1);
  for (std::size_t k = 0; k + 1 < guess.size(); ++k) {
    guess[k] = start[k % n];
    unit[k] = scale_[k % n];
  }
  const auto change_at = [&](const Vector& interval) {
    sample(gauss_rule(), interval.data(), phases);
    linearise(gauss_rule(), interval.data(), duration);
    Vector change(interval.size());
    for (std::size_t row = 0; row < system_.rows; ++row) {
      if (chart_.kinds[row % n] != Chart::Kind::zero) change[n + row] = response(row, n + 1);
    }
    return change;
  };
  return newton(std::move(guess), unit, change_at, step_limits);
}

Vector IntervalSolver::end_of(const Vector& interval) const {
  Vector end(scale_.size());
  for (std::size_t i = 0; i < end.size(); ++i) {
    end[i] = combination(gauss_rule().end, interval.data(), end.size(), i);
  }
  return end;
}

}  // namespace bifsweep::continuation
