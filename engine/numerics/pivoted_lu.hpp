#pragma once

#include <span>
#include <vector>

namespace bifsweep {

/// Gaussian elimination with complete pivoting, which shows the rank of a matrix. Unlike Eigen's,
/// it carries error bounds through a solve, and allocates nothing when it is used again.
class PivotedLu {
 public:
  /// There must be no fewer rows than columns.
  template <class Entry>
  void factor(std::size_t rows, std::size_t columns, Entry entry) {
    rows_ = rows;
    columns_ = columns;
    lu_.resize(rows * columns);
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t j = 0; j < columns; ++j) at(i, j) = entry(i, j);
    }
    eliminate();
  }

  /// The size of the k-th pivot, the small ones last, and the column that it was taken from.
  double pivot(std::size_t k) const;
  std::size_t pivot_column(std::size_t k) const { return column_order_[k]; }

  /// Solves for a right side that is known within `error`. An unknown whose pivot is below `weak`
  /// stays 0 unless the right side calls for more beyond doubt.
  void solve(std::span<const double> right, std::span<const double> error, double weak,
             std::span<double> solution);

  /// Row after row. It is not finite if the matrix, which must be square, is singular.
  std::vector<double> inverse();

 private:
  struct Place {
    std::size_t row;
    std::size_t column;
  };
  Place largest_among(Place first, Place end, Place best);
  Place choose_pivot(std::size_t k, Place& reach);
  void find_ends();
  double& at(std::size_t i, std::size_t j) { return lu_[i * columns_ + j]; }
  void eliminate();

  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::vector<double> lu_;
  std::vector<std::size_t> row_order_;
  std::vector<std::size_t> column_order_;
  /// Of a large matrix as it was given: from where on each row, and each column, is 0.
  std::vector<std::size_t> row_ends_, column_ends_;
  std::vector<double> work_;
  std::vector<double> work_error_;
};

}  // namespace bifsweep
