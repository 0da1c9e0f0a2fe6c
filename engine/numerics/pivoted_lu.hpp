#pragma once

#include <span>
#include <vector>

#include "engine/numerics/rook_lu.hpp"

namespace bifsweep {

/// Gaussian elimination with complete pivoting, which shows the rank of a matrix. Unlike Eigen's,
/// it carries error bounds through a solve, and allocates nothing when it is used again.
class PivotedLu {
 public:
  /// There must be no fewer rows than columns.
  template <class Entry>
  void factor(std::size_t rows, std::size_t columns, Entry entry) {
    entries_.clear();
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t j = 0; j < columns; ++j) {
        if (const double value = entry(i, j); value != 0) entries_.push_back({i, j, value});
      }
    }
    factor_entries(rows, columns, entries_);
  }
  /// The same from the entries that may be other than 0, of which no place may have two.
  void factor_entries(std::size_t rows, std::size_t columns, std::span<const MatrixEntry> entries);

  /// The size of the k-th pivot, the small ones last, and the column that it was taken from.
  double pivot(std::size_t k) const;
  std::size_t pivot_column(std::size_t k) const {
    return is_sparse_ ? sparse_.pivot_column(k) : column_order_[k];
  }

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
  Place choose_pivot(std::size_t k);
  double& at(std::size_t i, std::size_t j) { return lu_[i * columns_ + j]; }
  void eliminate();

  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::vector<double> lu_;
  std::vector<std::size_t> row_order_;
  std::vector<std::size_t> column_order_;
  std::vector<MatrixEntry> entries_;
  bool is_sparse_ = false;
  RookLu sparse_;
  std::vector<double> work_;
  std::vector<double> work_error_;
};

}  // namespace bifsweep
