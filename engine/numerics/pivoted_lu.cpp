#include "engine/numerics/pivoted_lu.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bifsweep {

namespace {

/// Above this size, the search of a whole matrix for each pivot would take too long.
constexpr std::size_t most_fully_searched = 32;
/// Lists of entries pay where fewer than one in so many is other than 0.
constexpr std::size_t least_sparsity = 8;

}  // namespace

PivotedLu::Place PivotedLu::largest_among(Place first, Place end, Place best) {
  double largest = std::isnan(at(best.row, best.column)) ? 0 : std::abs(at(best.row, best.column));
  for (std::size_t i = first.row; i < end.row; ++i) {
    for (std::size_t j = first.column; j < end.column; ++j) {
      if (!(std::abs(at(i, j)) > largest)) continue;
      largest = std::abs(at(i, j));
      best = {i, j};
    }
  }
  return best;
}

/// In a large matrix it is enough that an entry is the largest of its row and of its column (rook
/// pivoting).
PivotedLu::Place PivotedLu::choose_pivot(std::size_t k) {
  Place best = {k, k};
  const Place end = {rows_, columns_};
  if (columns_ <= most_fully_searched) return largest_among(best, end, best);
  for (Place last = end; last.row != best.row || last.column != best.column;) {
    last = best;
    best = largest_among({k, best.column}, {rows_, best.column + 1}, best);
    best = largest_among({best.row, k}, {best.row + 1, columns_}, best);
  }
  const double least = k == 0 ? 0 : RookLu::telling_pivot * pivot(0);
  return std::abs(at(best.row, best.column)) > least ? best : largest_among({k, k}, end, best);
}

void PivotedLu::factor_entries(std::size_t rows, std::size_t columns,
                               std::span<const MatrixEntry> entries) {
  rows_ = rows;
  columns_ = columns;
  is_sparse_ = columns > most_fully_searched && entries.size() * least_sparsity < rows * columns;
  if (is_sparse_) return sparse_.factor(rows, columns, entries);
  lu_.assign(rows * columns, 0);
  for (const auto& [row, column, value] : entries) at(row, column) = value;
  eliminate();
}

void PivotedLu::eliminate() {
  row_order_.resize(rows_);
  column_order_.resize(columns_);
  std::iota(row_order_.begin(), row_order_.end(), 0);
  std::iota(column_order_.begin(), column_order_.end(), 0);
  for (std::size_t k = 0; k < columns_; ++k) {
    const auto [row, column] = choose_pivot(k);
    if (!(std::abs(at(row, column)) > 0)) return;
    for (std::size_t j = 0; row != k && j < columns_; ++j) std::swap(at(k, j), at(row, j));
    for (std::size_t i = 0; column != k && i < rows_; ++i) std::swap(at(i, k), at(i, column));
    std::swap(row_order_[k], row_order_[row]);
    std::swap(column_order_[k], column_order_[column]);
    for (std::size_t i = k + 1; i < rows_; ++i) {
      if (at(i, k) == 0) continue;
      const double factor = at(i, k) /= at(k, k);
      for (std::size_t j = k + 1; j < columns_; ++j) at(i, j) -= factor * at(k, j);
    }
  }
}

double PivotedLu::pivot(std::size_t k) const {
  return is_sparse_ ? sparse_.pivot(k) : std::abs(lu_[k * columns_ + k]);
}

void PivotedLu::solve(std::span<const double> right, std::span<const double> error, double weak,
                      std::span<double> solution) {
  if (is_sparse_) return sparse_.solve(right, error, weak, solution);
  const bool is_large = columns_ > most_fully_searched;
  work_.resize(columns_);
  work_error_.resize(columns_);
  for (std::size_t i = 0; i < columns_; ++i) {
    work_[i] = right[row_order_[i]];
    work_error_[i] = error[row_order_[i]];
    for (std::size_t j = 0; j < i; ++j) {
      if (is_large && at(i, j) == 0) continue;
      work_[i] -= at(i, j) * work_[j];
      work_error_[i] += std::abs(at(i, j)) * work_error_[j];
    }
  }
  for (std::size_t i = columns_; i-- > 0;) {
    const bool is_idle = pivot(i) < weak && (pivot(i) == 0 || std::abs(work_[i]) <= work_error_[i]);
    for (std::size_t j = i + 1; j < columns_; ++j) {
      if (!is_large || at(i, j) != 0) work_[i] -= at(i, j) * work_[j];
    }
    work_[i] = is_idle ? 0 : work_[i] / at(i, i);
    solution[column_order_[i]] = work_[i];
  }
}

std::vector<double> PivotedLu::inverse() {
  const std::size_t n = columns_;
  std::vector<double> result(n * n);
  std::vector<double> buffer(2 * n);
  const std::span unit = std::span(buffer).first(n);
  const std::span column = std::span(buffer).last(n);
  for (std::size_t j = 0; j < n; ++j) {
    unit[j] = 1;
    solve(unit, unit, 0, column);
    unit[j] = 0;
    for (std::size_t i = 0; i < n; ++i) result[i * n + j] = column[i];
  }
  return result;
}

}  // namespace bifsweep
