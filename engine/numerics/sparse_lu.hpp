#pragma once

#include <span>
#include <utility>
#include <vector>

namespace bifsweep {

/// Gaussian elimination for many matrices with one pattern and a strong diagonal. The order of the
/// pivots is chosen once, for little fill (Markowitz's rule), and no rows are exchanged. Eigen's
/// SparseLU takes one matrix of plain numbers at a time, and allocates for each.
class SparseLu {
 public:
  using Place = std::pair<std::size_t, std::size_t>;

  /// `entries` are the rows and columns that may be other than 0, beside the diagonal.
  SparseLu(std::size_t size, std::span<const Place> entries);

  /// How many numbers a matrix and its factors take, and where each entry stands among them.
  std::size_t storage() const { return columns_.size(); }
  std::size_t index_of(Place place) const;

  /// In place. `Number` needs `*`, `-=` and `reciprocal`; `work` has room for a row.
  template <class Number>
  void factor(std::span<Number> matrix, std::span<Number> work) const {
    for (const std::size_t i : order_) {
      const Row& row = rows_[i];
      for (std::size_t at = row.begin; at < row.end; ++at) work[columns_[at]] = matrix[at];
      for (std::size_t at = row.begin; at < row.diagonal; ++at) {
        const Row& upper = rows_[columns_[at]];
        const Number multiple = matrix[at] = work[columns_[at]] * matrix[upper.diagonal];
        for (std::size_t k = upper.diagonal + 1; k < upper.end; ++k)
          work[columns_[k]] -= multiple * matrix[k];
      }
      matrix[row.diagonal] = reciprocal(work[i]);
      for (std::size_t at = row.diagonal + 1; at < row.end; ++at) matrix[at] = work[columns_[at]];
    }
  }

  /// Turns a right side into the solution.
  template <class Number>
  void solve(std::span<const Number> factors, std::span<Number> x) const {
    for (const std::size_t i : order_) {
      for (std::size_t at = rows_[i].begin; at < rows_[i].diagonal; ++at)
        x[i] -= factors[at] * x[columns_[at]];
    }
    for (auto i = order_.rbegin(); i != order_.rend(); ++i) {
      const Row& row = rows_[*i];
      for (std::size_t at = row.diagonal + 1; at < row.end; ++at)
        x[*i] -= factors[at] * x[columns_[at]];
      x[*i] = x[*i] * factors[row.diagonal];
    }
  }

 private:
  /// Its columns stand in the order of the pivots.
  struct Row {
    std::size_t begin;
    std::size_t diagonal;
    std::size_t end;
  };

  std::vector<std::size_t> order_;
  std::vector<std::size_t> rank_;
  std::vector<Row> rows_;
  std::vector<std::size_t> columns_;
};

}  // namespace bifsweep
