#include "engine/continuation/collocation/product_eigenvalues.hpp"

#include <algorithm>

#include "engine/numerics/dense/eigenvalues.hpp"

namespace bifsweep::continuation {
namespace {

/// Eigenvalues whose sizes differ by this factor are told apart within `most_sweeps`.
constexpr double like_size = 1e3;
constexpr int most_sweeps = 7;
/// Dropping an entry this small changes one factor by less than its own error.
constexpr double negligible_coupling = 1e-13;
constexpr double largest_logarithm = 690;

/// Makes the rows orthonormal, and returns the triangle R with old columns = new columns times R.
Matrix orthonormalise(Matrix& rows) {
  const std::size_t n = rows.rows;
  Matrix triangle(n, n);
  const auto product = [&](std::size_t a, std::size_t b) {
    double sum = 0;
    for (std::size_t k = 0; k < n; ++k) sum += rows(a, k) * rows(b, k);
    return sum;
  };
  for (std::size_t j = 0; j < n; ++j) {
    for (int pass = 0; pass < 2; ++pass) {  // The second takes away the rounding of the first.
      for (std::size_t i = 0; i < j; ++i) {
        const double overlap = product(i, j);
        triangle(i, j) += overlap;
        subtract_row(rows, j, overlap, &rows(i, 0), 0);
      }
    }
    triangle(j, j) = std::sqrt(product(j, j));
    for (std::size_t k = 0; k < n; ++k) rows(j, k) /= triangle(j, j);
  }
  return triangle;
}

/// After a sweep, the product is similar to `turn` times the triangles.
struct Sweep {
  std::vector<Matrix> triangles;
  Matrix turn;

  /// Where the block ends that begins at `first`.
  std::size_t block_end(std::size_t first) const {
    std::size_t end = first + 1;
    for (std::size_t j = first; j < end; ++j) {
      for (std::size_t i = end; i < turn.rows; ++i) {
        if (std::abs(turn(i, j)) > negligible_coupling) end = i + 1;
      }
    }
    return end;
  }

  bool has_even_blocks() const {
    for (std::size_t first = 0; first < turn.rows; first = block_end(first)) {
      for (std::size_t i = first + 1; i < block_end(first); ++i) {
        double ratio = 1;
        for (const Matrix& triangle : triangles) ratio *= triangle(first, first) / triangle(i, i);
        if (!(ratio < like_size && ratio > 1 / like_size)) return false;
      }
    }
    return true;
  }

  void add_eigenvalues(std::size_t first, std::size_t size, std::vector<Complex>& found) const {
    Matrix product = diagonal_block(turn, first, size);
    double logarithm = 0;
    for (auto triangle = triangles.rbegin(); triangle != triangles.rend(); ++triangle) {
      product = product * diagonal_block(*triangle, first, size);
      const double length = norm(product.entries);
      product.entries = (1 / length) * std::move(product.entries);
      logarithm += std::log(length);
    }
    for (const Complex value : eigenvalues(product.entries)) {
      found.push_back(bounded_exp(logarithm) * value);
    }
  }
};

}  // namespace

double bounded_exp(double logarithm) { return std::exp(std::min(logarithm, largest_logarithm)); }

std::vector<Complex> product_eigenvalues(const std::vector<Matrix>& factors) {
  const std::size_t n = factors.front().rows;
  std::vector<Matrix> on_rows;
  on_rows.reserve(factors.size());
  for (const Matrix& factor : factors) on_rows.push_back(transposed(factor));
  Matrix basis(n, n);
  for (std::size_t i = 0; i < n; ++i) basis(i, i) = 1;

  Sweep sweep;
  for (int count = 0; count < most_sweeps && (count < 2 || !sweep.has_even_blocks()); ++count) {
    const Matrix before = basis;
    sweep.triangles.clear();
    for (const Matrix& factor : on_rows) {
      basis = basis * factor;
      sweep.triangles.push_back(orthonormalise(basis));
    }
    sweep.turn = before * transposed(basis);
  }
  std::vector<Complex> found;
  for (std::size_t first = 0; first < n; first = sweep.block_end(first)) {
    sweep.add_eigenvalues(first, sweep.block_end(first) - first, found);
  }
  return found;
}

}  // namespace bifsweep::continuation
