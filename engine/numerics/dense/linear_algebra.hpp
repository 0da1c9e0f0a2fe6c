#pragma once

#include <complex>
#include <span>
#include <vector>

namespace bifsweep {

using Vector = std::vector<double>;
using Complex = std::complex<double>;

Vector operator+(Vector a, const Vector& b);
Vector operator-(Vector a, const Vector& b);
Vector operator*(double factor, Vector a);
double dot(const Vector& a, const Vector& b);
double norm(const Vector& a);
bool is_finite(std::span<const double> a);

/// The dot product and the length when each coordinate is measured in its own `unit`.
double dot(const Vector& a, const Vector& b, const Vector& unit);
double norm(const Vector& a, const Vector& unit);
double distance(const Vector& a, const Vector& b, const Vector& unit);
Vector normalised(Vector a, const Vector& unit);
/// `a` measured in `unit`, and back.
Vector in_units(Vector a, const Vector& unit);
Vector from_units(Vector a, const Vector& unit);

/// `count` entries of `a`, from `first` on.
Vector part(const Vector& a, std::size_t first, std::size_t count);
Vector followed_by(Vector a, const Vector& b);

/// The `index`th of a fixed sequence of vectors, spread evenly over the cube from -1 to 1.
Vector scattered(std::size_t size, int index);

struct Matrix {
  std::size_t rows = 0;
  std::size_t columns = 0;
  Vector entries;  ///< Row after row.

  Matrix(std::size_t row_count = 0, std::size_t column_count = 0)
      : rows(row_count), columns(column_count), entries(row_count * column_count) {}
  double& operator()(std::size_t i, std::size_t j) { return entries[i * columns + j]; }
  double operator()(std::size_t i, std::size_t j) const { return entries[i * columns + j]; }
  const double* row(std::size_t i) const { return entries.data() + i * columns; }
  void add_row(const Vector& row);
};

Matrix operator*(const Matrix& a, const Matrix& b);
Vector operator*(const Matrix& a, const Vector& x);
Matrix transposed(const Matrix& a);
/// The square block of `a` that begins at row and column `first`.
Matrix diagonal_block(const Matrix& a, std::size_t first, std::size_t size);
/// `a` as it acts on vectors that are measured in `unit`.
Matrix with_columns_in(Matrix a, const Vector& unit);
/// `a` with the largest entry of each row brought to between 1 and 2.
Matrix with_balanced_rows(Matrix a);
/// The real matrix, twice the size, that acts on (re, im) as `a - shift` acts on re + i im.
Matrix shifted(const Matrix& a, Complex shift);

struct Solved {
  std::vector<Vector> solutions;  ///< Not finite if the matrix is singular.
  int determinant_sign = 0;
};

/// Solves `a x = right` for each of `rights`. The scale of the rows does not matter.
Solved solve(const Matrix& a, const std::vector<Vector>& rights);

/// Gaussian elimination on a square matrix with right sides as further columns, which become the
/// solutions. It allocates nothing, and so is several times faster than Eigen on small systems.
/// Returns the sign of the determinant.
int eliminate(Matrix& augmented);

/// Takes `factor` times the row `source` from row `target`, in the columns from `first` on.
inline void subtract_row(Matrix& a, std::size_t target, double factor, const double* source,
                         std::size_t first) {
  double* const row = &a(target, 0);
  std::size_t j = first;
  for (; j + 2 <= a.columns; j += 2) {  // In pairs, which the compiler makes one vector.
    const double left = row[j] - factor * source[j];
    const double right = row[j + 1] - factor * source[j + 1];
    row[j] = left;
    row[j + 1] = right;
  }
  if (j < a.columns) row[j] -= factor * source[j];
}

/// Solves `a x + s w = right` with `q x = 0`, for a singular `a` with null vector `q` and left
/// null vector `w`: the solution for the part of `right` that `a` can reach.
Vector solve_bordered(const Matrix& a, const Vector& q, const Vector& w, const Vector& right);

/// The `count` orthonormal directions that `a` shrinks most.
std::vector<Vector> kernel(const Matrix& a, std::size_t count = 1);

/// Whether the rows are independent beyond rounding.
bool has_full_rank(const Matrix& a);

}  // namespace bifsweep
