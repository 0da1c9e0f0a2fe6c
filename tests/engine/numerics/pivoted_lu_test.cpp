#include "engine/numerics/pivoted_lu.hpp"

#include <set>

#include "engine/numbers.hpp"
#include "engine/numerics/dense/linear_algebra.hpp"
#include "tests/support/close.hpp"
#include "tests/support/random.hpp"

namespace bifsweep::testing {
namespace {

PivotedLu factored(const Matrix& a) {
  PivotedLu lu;
  lu.factor(a.rows, a.columns, [&](std::size_t i, std::size_t j) { return a(i, j); });
  return lu;
}

/// Each row has one large entry, off the diagonal, and a few small ones at random.
Matrix scrambled(std::size_t rows, std::size_t columns, int per_row, Random& random) {
  Matrix a(rows, columns);
  for (std::size_t i = 0; i < rows; ++i) {
    for (int k = 0; k < per_row; ++k) {
      const auto j = static_cast<std::size_t>(random.uniform(0, static_cast<double>(columns)));
      a(i, j) = random.uniform(-1, 1) / per_row;
    }
    a(i, (7 * i + 3) % columns) = random.uniform(2, 4);
  }
  return a;
}

TEST_CASE("a system with a known solution is solved, whether it is small, sparse or dense") {
  Random random(3);
  for (const std::size_t columns : {5, 40, 90}) {
    for (const int per_row : {1, 3, 60}) {
      for (const std::size_t spare_rows : {0, 1}) {
        const Matrix a = scrambled(columns + spare_rows, columns, per_row, random);
        const Vector expected = scattered(columns, per_row);
        Vector solution(columns);
        factored(a).solve(a * expected, Vector(a.rows), 0, solution);
        CHECK(norm(solution - expected) == near(0, 1e-13));
      }
    }
  }
}

TEST_CASE("entries of any size leave each column of a sparse matrix one pivot") {
  constexpr std::size_t size = 40;
  Random random(5);
  for (int trial = 0; trial < 200; ++trial) {
    Matrix a = scrambled(size, size, 3, random);
    for (double& entry : a.entries) {
      const double kind = random.uniform(0, 1);
      if (entry == 0 || kind > 0.7) continue;
      entry = kind < 0.3 ? 0 : random.log_uniform(1e-300, 1e300);
      if (trial % 4 == 0 && kind > 0.68) entry = kind > 0.69 ? infinity : not_a_number;
    }
    const PivotedLu lu = factored(a);
    std::set<std::size_t> columns;
    for (std::size_t k = 0; k < size; ++k) columns.insert(lu.pivot_column(k));
    CHECK(columns.size() == size);
  }
}

TEST_CASE("the last pivots of a sparse matrix show its rank") {
  // Diffusion on three rings keeps three totals, and one more variable has no equation.
  constexpr std::size_t ring = 20;
  Matrix a(3 * ring + 1, 3 * ring + 1);
  for (std::size_t i = 1; i < a.rows; ++i) {
    const std::size_t next = i % ring == 0 ? i + 1 - ring : i + 1;
    a(i, next) = a(next, i) = 1;
    a(i, i) = -2;
  }
  PivotedLu lu = factored(a);
  for (std::size_t k = 0; k < a.rows; ++k) CHECK((lu.pivot(k) < 1e-12) == (k + 4 >= a.rows));

  const Vector right = a * scattered(a.rows, 0);
  Vector solution(a.rows);
  lu.solve(right, Vector(a.rows, 1e-14), 1e-6, solution);
  CHECK(norm(a * solution - right) == near(0, 1e-12));
  CHECK(solution[0] == 0);
  CHECK_FALSE(is_finite(lu.inverse()));
}

}  // namespace
}  // namespace bifsweep::testing
