#include "engine/numerics/pivoted_lu.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bifsweep {

namespace {

/// Above this size, the search of a whole matrix for each pivot would outweigh a sparse one's
/// arithmetic.
constexpr std::size_t most_fully_searched = 32;
/// A pivot below this share of the first may tell the rank, so it must be the largest that is left.
constexpr double telling_pivot = 1e-4;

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
/// pivoting). It widens `reach` to hold all of that row and column.
PivotedLu::Place PivotedLu::choose_pivot(std::size_t k, Place& reach) {
  Place best = {k, k};
  if (columns_ <= most_fully_searched) return largest_among(best, reach, best);
  reach.column = std::max(reach.column, row_ends_[row_order_[k]]);
  for (Place last = {rows_, 0}; last.row != best.row || last.column != best.column;) {
    last = best;
    reach.row = std::max({reach.row, k + 1, column_ends_[column_order_[best.column]]});
    best = largest_among({k, best.column}, {reach.row, best.column + 1}, best);
    reach.column = std::max({reach.column, k + 1, row_ends_[row_order_[best.row]]});
    best = largest_among({best.row, k}, {best.row + 1, reach.column}, best);
  }
  if (std::abs(at(best.row, best.column)) > (k == 0 ? 0 : telling_pivot * pivot(0))) return best;
  reach = {rows_, columns_};
  return largest_among({k, k}, reach, best);
}

void PivotedLu::find_ends() {
  row_ends_.assign(rows_, 0);
  column_ends_.assign(columns_, 0);
  for (std::size_t i = 0; i < rows_; ++i) {
    for (std::size_t j = 0; j < columns_; ++j) {
      if (at(i, j) == 0) continue;
      row_ends_[i] = j + 1;
      column_ends_[j] = i + 1;
    }
  }
}

void PivotedLu::eliminate() {
  row_order_.resize(rows_);
  column_order_.resize(columns_);
  std::iota(row_order_.begin(), row_order_.end(), 0);
  std::iota(column_order_.begin(), column_order_.end(), 0);
  // Rows and columns from here on are as they were given, and 0 in those that have had a pivot.
  Place reach = {rows_, columns_};
  if (columns_ > most_fully_searched) {
    find_ends();
    reach = {0, 0};
  }
  for (std::size_t k = 0; k < columns_; ++k) {
    const auto [row, column] = choose_pivot(k, reach);
    if (!(std::abs(at(row, column)) > 0)) return;
    for (std::size_t j = 0; row != k && j < reach.column; ++j) std::swap(at(k, j), at(row, j));
    for (std::size_t i = 0; column != k && i < reach.row; ++i) std::swap(at(i, k), at(i, column));
    std::swap(row_order_[k], row_order_[row]);
    std::swap(column_order_[k], column_order_[column]);
    for (std::size_t i = k + 1; i < reach.row; ++i) {
      if (at(i, k) == 0) continue;
      const double factor = at(i, k) /= at(k, k);
      for (std::size_t j = k + 1; j < reach.column; ++j) at(i, j) -= factor * at(k, j);
    }
  }
}

double PivotedLu::pivot(std::size_t k) const { return std::abs(lu_[k * columns_ + k]); }

void PivotedLu::solve(std::span<const double> right, std::span<const double> error, double weak,
                      std::span<double> solution) {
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
