#include "engine/continuation/collocation/cyclic_system.hpp"

#include <algorithm>

namespace bifsweep::continuation {
namespace {

/// Clears the first `size` columns below their diagonal: the first 2 `size` rows by Householder's
/// reflections, and the others by elimination.
void triangulate(Matrix& work, std::size_t size) {
  Vector sum(work.columns);
  for (std::size_t k = 0; k < size; ++k) {
    double square = 0;
    for (std::size_t i = k; i < 2 * size; ++i) square += work(i, k) * work(i, k);
    const double pivot = -std::copysign(std::sqrt(square), work(k, k));
    work(k, k) -= pivot;
    std::ranges::fill(sum, 0);
    for (std::size_t i = k; i < 2 * size; ++i) {
      for (std::size_t j = k + 1; j < work.columns; ++j) sum[j] += work(i, k) * work(i, j);
    }
    const double factor = -1 / (pivot * work(k, k));
    for (std::size_t i = k; i < 2 * size; ++i) {
      subtract_row(work, i, factor * work(i, k), sum.data(), k + 1);
    }
    work(k, k) = pivot;
    for (std::size_t i = 2 * size; i < work.rows; ++i) {
      subtract_row(work, i, work(i, k) / pivot, &work(k, 0), k + 1);
    }
  }
}

/// The ring with the blocks before the present one eliminated. Its columns are those of the present
/// block, the next, the first, q and the right sides. Its rows are what the links so far say, the
/// next link, and the border.
class Condenser {
 public:
  Condenser(const std::vector<Matrix>& links, const Matrix& border)
      : links_(links),
        border_(border),
        size_(links[0].rows),
        rest_(links[0].columns - 2 * size_),
        work_(2 * size_ + border.rows, 3 * size_ + rest_) {
    const Matrix first = with_balanced_rows(links[0]);
    for (std::size_t i = 0; i < size_; ++i) {
      std::copy_n(first.row(i), size_, &work_(i, 2 * size_));
      std::copy_n(first.row(i) + size_, size_, &work_(i, 0));
      std::copy_n(first.row(i) + 2 * size_, rest_, &work_(i, 3 * size_));
    }
    for (std::size_t i = 0; i < border.rows; ++i) {
      std::copy_n(border.row(i), size_, &work_(2 * size_ + i, 2 * size_));
      std::copy_n(border.row(i) + links.size() * size_, rest_, &work_(2 * size_ + i, 3 * size_));
    }
    pivots_.columns = work_.columns;
    pivots_.entries.reserve(links.size() * size_ * work_.columns);
    for (std::size_t j = 1; j < links.size(); ++j) eliminate_block(j);
  }

  std::vector<Vector> solutions() const {
    const std::size_t extra = border_.rows;
    Matrix last(size_ + extra, size_ + extra);
    std::vector<Vector> rights(rest_ - extra, Vector(last.rows));
    for (std::size_t i = 0; i < last.rows; ++i) {
      const double* const row = work_.row(i < size_ ? i : size_ + i);
      std::copy_n(row + 2 * size_, last.columns, &last(i, 0));
      for (std::size_t j = 0; j < size_; ++j) last(i, j) += row[j];  // The ring has closed.
      for (std::size_t r = 0; r < rights.size(); ++r) rights[r][i] = row[3 * size_ + extra + r];
    }
    std::vector<Vector> found = solve(last, rights).solutions;
    for (std::size_t r = 0; r < found.size(); ++r) found[r] = substituted(found[r], r);
    return found;
  }

 private:
  void eliminate_block(std::size_t j) {
    const Matrix link = with_balanced_rows(links_[j]);
    for (std::size_t i = 0; i < size_; ++i) {
      std::copy_n(link.row(i), 2 * size_, &work_(size_ + i, 0));
      std::fill_n(&work_(size_ + i, 2 * size_), size_, 0);
      std::copy_n(link.row(i) + 2 * size_, rest_, &work_(size_ + i, 3 * size_));
    }
    for (std::size_t i = 0; i < border_.rows; ++i) {
      for (std::size_t k = 0; k < size_; ++k) work_(2 * size_ + i, k) += border_(i, j * size_ + k);
    }
    triangulate(work_, size_);
    pivots_.entries.insert(pivots_.entries.end(), work_.row(0), work_.row(size_));
    std::copy_n(work_.row(size_), size_ * work_.columns, &work_(0, 0));
    for (std::size_t i = 0; i < work_.rows; ++i) {
      std::copy_n(&work_(i, size_), size_, &work_(i, 0));
      std::fill_n(&work_(i, size_), size_, 0);
    }
  }

  /// All unknowns for one right side, from the first block and q.
  Vector substituted(const Vector& known, std::size_t right) const {
    const std::size_t count = links_.size();
    Vector all(count * size_ + border_.rows);
    std::copy_n(known.data(), size_, all.data());
    std::copy_n(known.data() + size_, border_.rows, all.data() + count * size_);
    for (std::size_t j = count; j-- > 1;) {
      double* const block = &all[j * size_];
      const double* const next = &all[(j + 1) % count * size_];
      for (std::size_t i = size_; i-- > 0;) {
        const double* const row = pivots_.row((j - 1) * size_ + i);
        double sum = row[2 * size_ + known.size() + right];
        for (std::size_t k = i + 1; k < size_; ++k) sum -= row[k] * block[k];
        for (std::size_t k = 0; k < size_; ++k) sum -= row[size_ + k] * next[k];
        for (std::size_t k = 0; k < known.size(); ++k) sum -= row[2 * size_ + k] * known[k];
        block[i] = sum / row[i];
      }
    }
    return all;
  }

  const std::vector<Matrix>& links_;
  const Matrix& border_;
  std::size_t size_;
  std::size_t rest_;  ///< The columns of q and the right sides.
  Matrix work_;
  Matrix pivots_;
};

}  // namespace

std::vector<Vector> solve_cyclic(const std::vector<Matrix>& links, const Matrix& border) {
  return Condenser(links, border).solutions();
}

}  // namespace bifsweep::continuation
