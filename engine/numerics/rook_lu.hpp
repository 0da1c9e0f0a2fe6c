#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace bifsweep {

/// An entry of a matrix that may be other than 0.
struct MatrixEntry {
  std::size_t row;
  std::size_t column;
  double value;
};

/// `PivotedLu` for a large matrix that is mostly 0, at the cost of its other entries and their
/// fill. Each pivot is the largest of its row and of its column.
class RookLu {
 public:
  /// A pivot below this share of the first may tell the rank, so it must be the largest left.
  static constexpr double telling_pivot = 1e-4;

  /// No place may have two entries.
  void factor(std::size_t rows, std::size_t columns, std::span<const MatrixEntry> entries);

  double pivot(std::size_t k) const;
  std::size_t pivot_column(std::size_t k) const { return pivots_[k].column; }
  void solve(std::span<const double> right, std::span<const double> error, double weak,
             std::span<double> solution);

 private:
  struct Term {
    std::size_t place;
    double value;
  };
  struct Row {
    std::vector<Term> upper;  ///< By column: what is left, without the row's own pivot.
    std::vector<Term> lower;  ///< By the number of the pivot: the multiple that was taken away.
    bool is_used = false;
  };

  MatrixEntry largest_in_row(std::size_t row) const;
  MatrixEntry largest_in_column(std::size_t column) const;
  MatrixEntry choose_pivot(std::size_t column) const;
  void clear_column(const MatrixEntry& pivot);
  void subtract(std::size_t row, const MatrixEntry& pivot);

  std::vector<Row> rows_;
  std::vector<double> row_sizes_;  ///< Of the largest entry left in each; 0 once it is used.
  std::vector<std::vector<std::size_t>> rows_in_column_;
  std::vector<char> is_column_used_;
  std::vector<MatrixEntry> pivots_;
  std::vector<std::size_t> term_of_column_;  ///< Within the row that is being changed, from 1.
  std::vector<double> work_, work_error_;
};

}  // namespace bifsweep
