#include "engine/numerics/rook_lu.hpp"

#include <algorithm>
#include <cmath>

namespace bifsweep {

void RookLu::factor(std::size_t rows, std::size_t columns, std::span<const MatrixEntry> entries) {
  rows_.resize(rows);
  for (Row& row : rows_) {  // They keep their memory for the next matrix.
    row.upper.clear();
    row.lower.clear();
    row.is_used = false;
  }
  rows_in_column_.resize(columns);
  for (std::vector<std::size_t>& members : rows_in_column_) members.clear();
  row_sizes_.assign(rows, 0);
  is_column_used_.assign(columns, 0);
  term_of_column_.assign(columns, 0);
  pivots_.clear();
  for (const auto& [row, column, value] : entries) {
    if (value == 0) continue;
    rows_[row].upper.push_back({column, value});
    rows_in_column_[column].push_back(row);
    row_sizes_[row] = std::max(row_sizes_[row], std::abs(value));
  }

  // The search sets out from the first column that is left, which keeps a band narrow.
  for (std::size_t column = 0, row = 0; pivots_.size() < columns;) {
    while (is_column_used_[column] != 0) ++column;
    while (rows_[row].is_used) ++row;
    const bool is_spent = !pivots_.empty() && pivots_.back().value == 0;
    const MatrixEntry chosen = is_spent ? MatrixEntry{} : choose_pivot(column);
    clear_column(chosen.value != 0 ? chosen : MatrixEntry{row, column, 0});
  }
}

MatrixEntry RookLu::largest_in_row(std::size_t row) const {
  MatrixEntry best{row, 0, 0};
  for (const auto [column, value] : rows_[row].upper) {
    if (std::abs(value) > std::abs(best.value)) best = {row, column, value};
  }
  return best;
}

MatrixEntry RookLu::largest_in_column(std::size_t column) const {
  MatrixEntry best{0, column, 0};
  for (const std::size_t row : rows_in_column_[column]) {
    if (!(row_sizes_[row] > std::abs(best.value))) continue;
    const double value = std::ranges::find(rows_[row].upper, column, &Term::place)->value;
    if (std::abs(value) > std::abs(best.value)) best = {row, column, value};
  }
  return best;
}

MatrixEntry RookLu::choose_pivot(std::size_t column) const {
  MatrixEntry best = largest_in_column(column);
  while (best.value != 0 && row_sizes_[best.row] > std::abs(best.value))
    best = largest_in_column(largest_in_row(best.row).column);
  if (std::abs(best.value) > (pivots_.empty() ? 0 : telling_pivot * pivot(0))) return best;
  const auto largest = std::ranges::max_element(row_sizes_);
  return *largest > 0 ? largest_in_row(largest - row_sizes_.begin()) : MatrixEntry{};
}

void RookLu::clear_column(const MatrixEntry& pivot) {
  Row& own = rows_[pivot.row];
  own.is_used = true;
  row_sizes_[pivot.row] = 0;
  is_column_used_[pivot.column] = 1;
  std::erase_if(own.upper, [&](Term term) { return term.place == pivot.column; });
  for (const std::size_t row : rows_in_column_[pivot.column]) {
    if (!rows_[row].is_used && pivot.value != 0) subtract(row, pivot);
  }
  pivots_.push_back(pivot);
}

void RookLu::subtract(std::size_t row, const MatrixEntry& pivot) {
  std::vector<Term>& terms = rows_[row].upper;
  const auto cleared = std::ranges::find(terms, pivot.column, &Term::place);
  const double multiple = cleared->value / pivot.value;
  *cleared = terms.back();
  terms.pop_back();
  if (multiple == 0) {  // It may have underflowed.
    row_sizes_[row] = std::abs(largest_in_row(row).value);
    return;
  }
  rows_[row].lower.push_back({pivots_.size(), multiple});

  for (std::size_t k = 0; k < terms.size(); ++k) term_of_column_[terms[k].place] = k + 1;
  for (const auto [column, value] : rows_[pivot.row].upper) {
    if (const std::size_t k = term_of_column_[column]; k > 0) {
      terms[k - 1].value -= multiple * value;
    } else {
      terms.push_back({column, -multiple * value});
      rows_in_column_[column].push_back(row);
    }
  }
  double size = 0;
  for (const auto [column, value] : terms) {
    term_of_column_[column] = 0;
    size = std::max(size, std::abs(value));
  }
  row_sizes_[row] = size;
}

double RookLu::pivot(std::size_t k) const { return std::abs(pivots_[k].value); }

void RookLu::solve(std::span<const double> right, std::span<const double> error, double weak,
                   std::span<double> solution) {
  work_.resize(pivots_.size());
  work_error_.resize(pivots_.size());
  for (std::size_t k = 0; k < pivots_.size(); ++k) {
    double value = right[pivots_[k].row];
    double doubt = error[pivots_[k].row];
    for (const auto [earlier, multiple] : rows_[pivots_[k].row].lower) {
      value -= multiple * work_[earlier];
      doubt += std::abs(multiple) * work_error_[earlier];
    }
    work_[k] = value;
    work_error_[k] = doubt;
  }
  for (std::size_t k = pivots_.size(); k-- > 0;) {
    const bool is_idle = pivot(k) < weak && (pivot(k) == 0 || std::abs(work_[k]) <= work_error_[k]);
    double rest = work_[k];
    for (const auto [column, value] : rows_[pivots_[k].row].upper) {
      if (value != 0) rest -= value * solution[column];
    }
    solution[pivots_[k].column] = is_idle ? 0 : rest / pivots_[k].value;
  }
}

}  // namespace bifsweep
