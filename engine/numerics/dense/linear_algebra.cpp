#include "engine/numerics/dense/linear_algebra.hpp"

#include <Eigen/LU>
#include <Eigen/QR>
#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>

namespace bifsweep {
namespace {

Eigen::Index to_index(std::size_t size) { return static_cast<Eigen::Index>(size); }

/// Rows laid end to end are the columns of the transpose, in Eigen's order.
Eigen::MatrixXd transpose_of(const Matrix& a) {
  return Eigen::Map<const Eigen::MatrixXd>(a.entries.data(), to_index(a.columns), to_index(a.rows));
}

/// A power of two, so that scaling by it adds no rounding.
double row_factor(const Matrix& a, std::size_t row) {
  double largest = 0;
  for (std::size_t j = 0; j < a.columns; ++j) largest = std::max(largest, std::abs(a(row, j)));
  constexpr std::uint64_t exponent_bits = 0x7ffULL << 52;
  const auto power = std::bit_cast<double>(std::bit_cast<std::uint64_t>(largest) & exponent_bits);
  return std::isnormal(largest) ? 1 / power : 1;
}

/// Beyond this, Eigen's elimination by blocks is the faster.
constexpr std::size_t most_unblocked_rows = 64;

Solved solve_small(const Matrix& a, const std::vector<Vector>& rights) {
  const std::size_t n = a.rows;
  thread_local Matrix work;
  work.rows = n;
  work.columns = n + rights.size();
  work.entries.resize(n * work.columns);
  for (std::size_t i = 0; i < n; ++i) {
    const double factor = row_factor(a, i);
    for (std::size_t j = 0; j < n; ++j) work(i, j) = factor * a(i, j);
    for (std::size_t k = 0; k < rights.size(); ++k) work(i, n + k) = factor * rights[k][i];
  }
  Solved solved{.determinant_sign = eliminate(work)};
  solved.solutions.reserve(rights.size());
  for (std::size_t k = 0; k < rights.size(); ++k) {
    Vector& solution = solved.solutions.emplace_back(n);
    for (std::size_t i = 0; i < n; ++i) solution[i] = work(i, n + k);
  }
  return solved;
}

template <class Operation>
Vector combined(Vector a, const Vector& b, Operation operation) {
  std::transform(a.begin(), a.end(), b.begin(), a.begin(), operation);
  return a;
}

}  // namespace

Vector operator+(Vector a, const Vector& b) { return combined(std::move(a), b, std::plus()); }
Vector operator-(Vector a, const Vector& b) { return combined(std::move(a), b, std::minus()); }

Vector operator*(double factor, Vector a) {
  for (double& entry : a) entry *= factor;
  return a;
}

double dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double norm(const Vector& a) { return std::sqrt(dot(a, a)); }

bool is_finite(std::span<const double> a) {
  return std::ranges::all_of(a, [](double entry) { return std::isfinite(entry); });
}

double dot(const Vector& a, const Vector& b, const Vector& unit) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] / unit[i]) * (b[i] / unit[i]);
  return sum;
}

double norm(const Vector& a, const Vector& unit) { return std::sqrt(dot(a, a, unit)); }

double distance(const Vector& a, const Vector& b, const Vector& unit) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double gap = (a[i] - b[i]) / unit[i];
    sum += gap * gap;
  }
  return std::sqrt(sum);
}

Vector normalised(Vector a, const Vector& unit) {
  const double factor = 1 / norm(a, unit);
  return factor * std::move(a);
}

Vector in_units(Vector a, const Vector& unit) {
  return combined(std::move(a), unit, std::divides());
}

Vector from_units(Vector a, const Vector& unit) {
  return combined(std::move(a), unit, std::multiplies());
}

Vector part(const Vector& a, std::size_t first, std::size_t count) {
  return {a.data() + first, a.data() + first + count};
}

Vector followed_by(Vector a, const Vector& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

Vector scattered(std::size_t size, int index) {
  // A Kronecker sequence: the multiples of one irrational number for each coordinate.
  Vector point(size);
  for (std::size_t i = 0; i < size; ++i) {
    const double stride = std::sqrt(4.0 * static_cast<double>(i) + 2);
    point[i] = 2 * std::fmod((index + 1) * stride, 1) - 1;
  }
  return point;
}

void Matrix::add_row(const Vector& row) {
  entries.insert(entries.end(), row.begin(), row.end());
  ++rows;
}

Matrix operator*(const Matrix& a, const Matrix& b) {
  Matrix product(a.rows, b.columns);
  for (std::size_t i = 0; i < a.rows; ++i) {
    for (std::size_t k = 0; k < a.columns; ++k) {
      for (std::size_t j = 0; j < b.columns; ++j) product(i, j) += a(i, k) * b(k, j);
    }
  }
  return product;
}

Vector operator*(const Matrix& a, const Vector& x) {
  Vector product(a.rows);
  for (std::size_t i = 0; i < a.rows; ++i) {
    for (std::size_t j = 0; j < a.columns; ++j) product[i] += a(i, j) * x[j];
  }
  return product;
}

Matrix transposed(const Matrix& a) {
  Matrix result(a.columns, a.rows);
  for (std::size_t i = 0; i < a.rows; ++i) {
    for (std::size_t j = 0; j < a.columns; ++j) result(j, i) = a(i, j);
  }
  return result;
}

Matrix diagonal_block(const Matrix& a, std::size_t first, std::size_t size) {
  Matrix block(size, size);
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) block(i, j) = a(first + i, first + j);
  }
  return block;
}

Matrix with_columns_in(Matrix a, const Vector& unit) {
  for (std::size_t i = 0; i < a.rows; ++i) {
    for (std::size_t j = 0; j < a.columns; ++j) a(i, j) *= unit[j];
  }
  return a;
}

Matrix with_balanced_rows(Matrix a) {
  for (std::size_t i = 0; i < a.rows; ++i) {
    const double factor = row_factor(a, i);
    for (std::size_t j = 0; j < a.columns; ++j) a(i, j) *= factor;
  }
  return a;
}

Matrix shifted(const Matrix& a, Complex shift) {
  const std::size_t n = a.rows;
  Matrix result(2 * n, 2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      result(i, j) = result(n + i, n + j) = a(i, j) - (i == j ? shift.real() : 0);
    }
    result(i, n + i) = shift.imag();
    result(n + i, i) = -shift.imag();
  }
  return result;
}

int eliminate(Matrix& augmented) {
  Matrix& a = augmented;
  int sign = 1;
  for (std::size_t k = 0; k < a.rows; ++k) {
    std::size_t best = k;
    for (std::size_t i = k + 1; i < a.rows; ++i) {
      if (std::abs(a(i, k)) > std::abs(a(best, k))) best = i;
    }
    if (best != k) std::swap_ranges(&a(k, 0), &a(k, 0) + a.columns, &a(best, 0));
    const double pivot = a(k, k);
    sign *= (best != k ? -1 : 1) * (static_cast<int>(pivot > 0) - static_cast<int>(pivot < 0));
    for (std::size_t i = k + 1; i < a.rows; ++i) {
      if (a(i, k) != 0) subtract_row(a, i, a(i, k) / pivot, &a(k, 0), k + 1);
    }
  }
  for (std::size_t k = a.rows; k-- > 0;) {
    for (std::size_t j = a.rows; j < a.columns; ++j) a(k, j) /= a(k, k);
    for (std::size_t i = 0; i < k; ++i) {
      if (a(i, k) != 0) subtract_row(a, i, a(i, k), &a(k, 0), a.rows);
    }
  }
  return sign;
}

Solved solve(const Matrix& a, const std::vector<Vector>& rights) {
  if (a.rows <= most_unblocked_rows) return solve_small(a, rights);
  const Eigen::PartialPivLU<Eigen::MatrixXd> lu(transpose_of(with_balanced_rows(a)).transpose());
  Solved solved{.determinant_sign = static_cast<int>(lu.permutationP().determinant())};
  for (const double pivot : lu.matrixLU().diagonal()) {
    solved.determinant_sign *= static_cast<int>(pivot > 0) - static_cast<int>(pivot < 0);
  }
  for (const Vector& right : rights) {
    Eigen::VectorXd balanced(to_index(a.rows));
    for (std::size_t i = 0; i < a.rows; ++i) balanced[to_index(i)] = right[i] * row_factor(a, i);
    const Eigen::VectorXd solution = lu.solve(balanced);
    solved.solutions.emplace_back(solution.begin(), solution.end());
  }
  return solved;
}

Vector solve_bordered(const Matrix& a, const Vector& q, const Vector& w, const Vector& right) {
  const std::size_t n = a.rows;
  Matrix bordered(0, n + 1);
  for (std::size_t i = 0; i < n; ++i) {
    bordered.add_row(followed_by(part(a.entries, i * n, n), {w[i]}));
  }
  bordered.add_row(followed_by(q, {0}));
  return part(solve(bordered, {followed_by(right, {0})}).solutions[0], 0, n);
}

std::vector<Vector> kernel(const Matrix& a, std::size_t count) {
  // Pivoting leaves what is orthogonal to the rows in the last columns of Q.
  const Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr(transpose_of(a));
  std::vector<Vector> directions;
  for (std::size_t k = 1; k <= count; ++k) {
    Eigen::VectorXd column = Eigen::VectorXd::Unit(to_index(a.columns), to_index(a.columns - k));
    column.applyOnTheLeft(qr.householderQ());
    directions.emplace_back(column.begin(), column.end());
  }
  return directions;
}

bool has_full_rank(const Matrix& a) {
  Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr(transpose_of(with_balanced_rows(a)));
  constexpr double least_pivot = 1e-13;  // Of the largest; some hundred roundings.
  return qr.setThreshold(least_pivot).rank() == to_index(a.rows);
}

}  // namespace bifsweep
