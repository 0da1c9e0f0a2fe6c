#include "engine/equilibria/search/local_model.hpp"

#include <algorithm>
#include <cmath>

#include "engine/equilibria/search/root_problem.hpp"
#include "engine/numbers.hpp"
#include "engine/numerics/dense/eigenvalues.hpp"

namespace bifsweep {
namespace {

/// Slopes below this, beside a value that has underflowed, belong to a tail and not to a root.
constexpr double level_slope = 1e-100;
/// A variable that is not 0 has at least this share of its unit as its size.
constexpr double least_size = 1e-9;
/// An amplification below this is as good as none, so the power method may stop.
constexpr double negligible_amplification = 1e-7;
/// Keeps the power method's vector positive.
constexpr double least_entry = 1e-100;

double finite_or_zero(double value) { return std::isfinite(value) ? value : 0; }

bool has_underflowed(double error) { return error > 0 && error < Linearization::underflow; }

}  // namespace

double LocalModel::move_to(const Point& point) {
  point_ = point;
  residual_.evaluate(point_, parameters_, local_);
  double misfit = 0;
  for (std::size_t i = 0; i < point.size(); ++i) {
    const double value = std::abs(local_.value[i]);
    const double error = local_.value_error[i];
    if (!std::isfinite(value + error)) return infinity;
    const auto slopes = std::span(local_.jacobian).subspan(i * point.size(), point.size());
    const auto is_level = [](double slope) { return std::abs(slope) < level_slope; };
    if (has_underflowed(error) && std::ranges::all_of(slopes, is_level)) return infinity;
    if (value > 0) misfit = std::max(misfit, value / error);
  }
  return misfit;
}

double LocalModel::size(std::size_t variable) const {
  const double unit = unit_size(box_[variable]);
  return point_[variable] == 0 ? unit : std::max(std::abs(point_[variable]), least_size * unit);
}

bool LocalModel::is_singular(std::span<const double> point, std::span<const double> radius) {
  residual_.evaluate(point, parameters_, widened_, radius);
  std::vector<Eigenvalue> rates;
  eigenvalues(widened_.jacobian, widened_.jacobian_error, rates);
  return std::ranges::any_of(
      rates, [](const Eigenvalue& rate) { return std::abs(rate.value) <= 4 * rate.error; });
}

bool LocalModel::is_saturated() const {
  const std::size_t n = point_.size();
  for (std::size_t i = 0; i < n; ++i) {
    double total = 0;
    for (std::size_t k = i * n; k < (i + 1) * n; ++k) {
      total += std::abs(local_.jacobian[k]) + local_.jacobian_error[k];
    }
    if (has_underflowed(total)) return true;
  }
  return false;
}

void LocalModel::find_free_variables() {
  const std::size_t n = point_.size();
  is_free_.resize(n);
  free_.clear();
  const auto release = [&](std::size_t i) {
    is_free_[i] = 1;
    free_.push_back(i);
  };
  for (std::size_t i = 0; i < n; ++i) {
    is_free_[i] = 0;
    if (point_[i] != 0 || local_.value[i] != 0 || local_.value_error[i] != 0) release(i);
  }
  for (std::size_t k = 0; k < free_.size() && free_.size() < n; ++k) {
    for (std::size_t i = 0; i < n; ++i) {
      if (!is_free_[i] && finite_or_zero(local_.jacobian[i * n + free_[k]]) != 0) release(i);
    }
  }
}

/// Columns are scaled by the variables' sizes, and rows by the sizes of the terms that make up
/// their slopes. A pivot is then small only where those terms cancel.
void LocalModel::factor(std::size_t fixed) {
  const std::size_t n = point_.size();
  find_free_variables();
  columns_ = free_;
  std::erase(columns_, fixed);
  sizes_.resize(n);
  for (const std::size_t j : free_) sizes_[j] = size(j);
  column_of_.assign(n, no_variable);
  for (std::size_t k = 0; k < columns_.size(); ++k) column_of_[columns_[k]] = k;
  row_scale_.clear();
  entries_.clear();
  for (const std::size_t i : free_) {
    double terms = 0;
    for (const std::size_t j : residual_.variables_of(i)) {
      if (!is_free_[j]) continue;
      const double term =
          std::abs(local_.jacobian[i * n + j]) + local_.jacobian_error[i * n + j] / machine_epsilon;
      terms = std::max(terms, finite_or_zero(term) * sizes_[j]);
    }
    const double scale = terms > Linearization::underflow ? 1 / terms : 1;
    for (const std::size_t j : residual_.variables_of(i)) {
      if (column_of_[j] == no_variable) continue;
      const double slope = finite_or_zero(local_.jacobian[i * n + j]);
      entries_.push_back({row_scale_.size(), column_of_[j], slope * scale * sizes_[j]});
    }
    row_scale_.push_back(scale);
  }
  lu_.factor_entries(free_.size(), columns_.size(), entries_);
}

const Point& LocalModel::step(std::size_t fixed) {
  factor(fixed);
  right_.clear();
  right_error_.clear();
  for (std::size_t i = 0; i < free_.size(); ++i) {
    right_.push_back(-local_.value[free_[i]] * row_scale_[i]);
    right_error_.push_back(local_.value_error[free_[i]] * row_scale_[i]);
  }
  solution_.resize(columns_.size());
  lu_.solve(right_, right_error_, weak_pivot, solution_);
  step_.assign(point_.size(), 0);
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    step_[columns_[j]] = solution_[j] * sizes_[columns_[j]];
  }
  return step_;
}

/// The spectral radius of |inverse| * error, from above, by a few steps of the power method.
double LocalModel::amplified(const std::vector<double>& inverse,
                             const std::vector<double>& error) const {
  const std::size_t n = point_.size();
  const std::size_t m = free_.size();
  Point vector(m, 1), image(m);
  double bound = infinity;
  for (int pass = 0; pass < 3 && bound > negligible_amplification; ++pass) {
    for (std::size_t i = 0; i < m; ++i) {
      image[i] = 0;
      for (std::size_t j = 0; j < m; ++j) {
        image[i] += error[free_[i] * n + free_[j]] * sizes_[free_[j]] * vector[j] * row_scale_[i];
      }
    }
    double growth = 0;
    for (std::size_t i = 0; i < m; ++i) {
      double sum = 0;
      for (std::size_t j = 0; j < m; ++j) sum += std::abs(inverse[i * m + j]) * image[j];
      if (!std::isfinite(sum)) return bound;
      growth = std::max(growth, sum / vector[i]);
      vector[i] = sum + least_entry;
    }
    bound = std::min(bound, growth);
  }
  return bound;
}

LocalModel::Conditioning LocalModel::conditioning() {
  factor(no_variable);
  const std::size_t n = point_.size();
  const std::size_t m = free_.size();
  const std::vector<double> inverse = lu_.inverse();
  Conditioning result{Point(n), 0, 0, {}, Point(n)};
  std::size_t softest = 0;
  for (std::size_t i = 0; i < m; ++i) {
    double radius = 0;
    for (std::size_t j = 0; j < m; ++j) {
      const double doubt = std::abs(local_.value[free_[j]]) + 2 * local_.value_error[free_[j]];
      radius += std::abs(inverse[i * m + j]) * doubt * row_scale_[j];
      if (std::abs(inverse[i * m + j]) > std::abs(inverse[softest])) softest = i * m + j;
    }
    result.radius[free_[i]] = std::isnan(radius) ? infinity : radius * sizes_[free_[i]];
  }
  for (std::size_t i = 0; i < m; ++i) {
    const double share = inverse[i * m + softest % m] / inverse[softest];
    result.soft_direction[free_[i]] = finite_or_zero(share) * sizes_[free_[i]];
  }
  for (std::size_t k = m; k-- > 0 && (k + 1 == m || lu_.pivot(k) < weak_pivot);) {
    result.weak.push_back(columns_[lu_.pivot_column(k)]);
  }
  result.rounding = result.variation = amplified(inverse, local_.jacobian_error);
  if (result.rounding > 1) return result;  // Singular already, as everywhere on a continuum.
  residual_.evaluate(point_, parameters_, widened_, result.radius);
  result.variation = amplified(inverse, widened_.jacobian_error);
  return result;
}

}  // namespace bifsweep
