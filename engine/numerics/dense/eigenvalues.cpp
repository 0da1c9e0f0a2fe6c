#include "engine/numerics/dense/eigenvalues.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numbers>

#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

/// [a b; c d], with the errors of its entries. The range of a long double holds any product.
void add_pair(const std::array<double, 4>& entries, const std::array<double, 4>& errors,
              std::vector<Eigenvalue>& result) {
  using Wide = long double;
  const Wide a = entries[0], b = entries[1], c = entries[2], d = entries[3];
  const Wide mean = (a + d) / 2;
  const Wide discriminant = (a - d) * (a - d) / 4 + b * c;
  const Wide root = std::sqrt(std::abs(discriminant));
  const auto add = [&](Wide real, Wide imaginary) {
    // The error of the characteristic polynomial there, over its slope.
    const Wide residual = (std::abs(d - real) + std::abs(imaginary)) * errors[0] +
                          (std::abs(a - real) + std::abs(imaginary)) * errors[3] +
                          std::abs(c) * errors[1] + std::abs(b) * errors[2] +
                          Wide{errors[0]} * errors[3] + Wide{errors[1]} * errors[2];
    const Wide error = residual < 4 * root * root ? residual / (2 * root) : std::sqrt(residual);
    result.push_back(
        {{static_cast<double>(real), static_cast<double>(imaginary)}, static_cast<double>(error)});
  };
  if (discriminant < 0) {
    add(mean, root);
    add(mean, -root);
    return;
  }
  const Wide larger = mean + std::copysign(root, mean);
  add(larger, 0);
  add(larger == 0 ? 0 : (a * d - b * c) / larger, 0);
}

/// Evens out rows and columns by an exact similarity, so that the variables' units do not matter
/// (Parlett and Reinsch, 1969).
void balance(Eigen::MatrixXd& matrix, Eigen::MatrixXd& error) {
  constexpr int sweep_limit = 32;
  bool changed = true;
  for (int sweep = 0; changed && sweep < sweep_limit; ++sweep) {
    changed = false;
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
      double row = 0;
      double column = 0;
      for (Eigen::Index j = 0; j < matrix.rows(); ++j) {
        row += j == i ? 0 : std::abs(matrix(i, j));
        column += j == i ? 0 : std::abs(matrix(j, i));
      }
      const double factor = std::ldexp(1.0, (std::ilogb(row) - std::ilogb(column)) / 2);
      if (factor == 1) continue;
      changed = true;
      for (Eigen::MatrixXd* each : {&matrix, &error}) {
        each->col(i) *= factor;
        each->row(i) /= factor;
      }
    }
  }
}

void add_block(std::span<const double> matrix, std::span<const double> error, std::size_t n,
               const std::vector<std::size_t>& members, std::vector<Eigenvalue>& result) {
  const auto at = [&](std::span<const double> from, std::size_t i, std::size_t j) {
    return from[members[i] * n + members[j]];
  };
  const auto corners = [&](std::span<const double> from) {
    return std::array{at(from, 0, 0), at(from, 0, 1), at(from, 1, 0), at(from, 1, 1)};
  };
  if (members.size() == 1) return result.push_back({at(matrix, 0, 0), at(error, 0, 0)});
  if (members.size() == 2) return add_pair(corners(matrix), corners(error), result);

  const auto size = static_cast<Eigen::Index>(members.size());
  Eigen::MatrixXd block(size, size);
  Eigen::MatrixXd block_error(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    for (Eigen::Index j = 0; j < size; ++j) {
      block(i, j) = at(matrix, i, j);
      block_error(i, j) = at(error, i, j);
    }
  }
  balance(block, block_error);
  const double doubt = block_error.sum() + 4 * machine_epsilon * block.cwiseAbs().sum();
  // Diffusion makes large symmetric blocks, whose eigenvalues are cheap and well conditioned.
  constexpr Eigen::Index least_for_symmetry = 16;
  if (size >= least_for_symmetry && (block - block.transpose()).cwiseAbs().sum() <= doubt) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(block, Eigen::EigenvaluesOnly);
    const bool has_converged = solver.info() == Eigen::Success;
    for (const double value : solver.eigenvalues()) {
      result.push_back({has_converged ? value : not_a_number, doubt});
    }
    return;
  }
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(block, false);
  if (solver.info() != Eigen::Success) {
    result.insert(result.end(), members.size(), {not_a_number, doubt});
    return;
  }
  // An eigenvalue of multiplicity m moves by the m-th root of the doubt; this allows for m = 4.
  const double largest = block.cwiseAbs().maxCoeff();
  const double blur = largest * std::sqrt(std::sqrt(doubt / largest));
  const auto& values = solver.eigenvalues();
  for (const Complex value : values) {
    const auto is_close = [&](Complex other) { return std::norm(other - value) < 4 * blur * blur; };
    const bool has_company = std::count_if(values.begin(), values.end(), is_close) > 1;
    result.push_back({value, doubt, has_company ? blur : 0});
  }
}

}  // namespace

std::vector<char> influence(std::span<const double> matrix, std::size_t n) {
  constexpr std::size_t bits = 64;
  const std::size_t words = (n + bits - 1) / bits;
  std::vector<std::uint64_t> rows(n * words);
  const auto holds = [&](std::size_t i, std::size_t j) {
    return (rows[i * words + j / bits] >> j % bits) % 2 == 1;
  };
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      if (matrix[i * n + j] != 0 || i == j)
        rows[i * words + j / bits] |= std::uint64_t{1} << j % bits;
    }
  }
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t i = 0; i < n; ++i) {
      if (!holds(i, k)) continue;
      for (std::size_t w = 0; w < words; ++w) rows[i * words + w] |= rows[k * words + w];
    }
  }
  std::vector<char> reaches(n * n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) reaches[i * n + j] = holds(i, j) ? 1 : 0;
  }
  return reaches;
}

void eigenvalues(std::span<const double> matrix, std::span<const double> error,
                 std::vector<Eigenvalue>& result) {
  const auto n = static_cast<std::size_t>(std::sqrt(matrix.size()));
  result.clear();
  if (!std::ranges::all_of(matrix, [](double entry) { return std::isfinite(entry); })) {
    return result.assign(n, {{not_a_number, not_a_number}, infinity});
  }
  if (n == 2 && matrix[1] != 0 && matrix[2] != 0) {
    return add_pair({matrix[0], matrix[1], matrix[2], matrix[3]},
                    {error[0], error[1], error[2], error[3]}, result);
  }
  if (n <= 2) {
    for (std::size_t k = 0; k < n * n; k += n + 1) result.push_back({matrix[k], error[k]});
    return;
  }
  // Variables that act on each other form the diagonal blocks of a block-triangular matrix. Taking
  // each alone keeps a slow rate accurate beside a fast one, and is quicker.
  const std::vector<char> reaches = influence(matrix, n);
  std::vector<std::size_t> members;
  for (std::size_t i = 0; i < n; ++i) {
    members.clear();
    for (std::size_t j = 0; j < n; ++j) {
      if (reaches[i * n + j] && reaches[j * n + i]) members.push_back(j);
    }
    if (members.front() == i) add_block(matrix, error, n, members, result);
  }
}

void measure_errors(std::span<const double> matrix, std::span<const double> error,
                    std::vector<Eigenvalue>& found) {
  std::vector<double> moved(matrix.size());
  for (const double stride :
       {std::numbers::phi, -std::numbers::phi, std::numbers::e, -std::numbers::e}) {
    for (std::size_t k = 0; k < matrix.size(); ++k) {
      // Irregular shares between -1 and 1, so that no structure in the matrix can cancel them.
      const double share = 2 * std::remainder(stride * static_cast<double>((k + 1) * (k + 1)), 1);
      const double doubt = error[k] + 64 * machine_epsilon * std::abs(matrix[k]);
      moved[k] = matrix[k] + share * doubt;
    }
    const std::vector<Complex> others = eigenvalues(moved);
    for (Eigenvalue& each : found) {
      double nearest = infinity;
      for (const Complex other : others) nearest = std::min(nearest, std::abs(other - each.value));
      if (each.worst_error > 0) each.error = std::max(each.error, nearest);
    }
  }
}

std::vector<Complex> eigenvalues(std::span<const double> matrix) {
  std::vector<Eigenvalue> found;
  eigenvalues(matrix, std::vector<double>(matrix.size()), found);
  std::vector<Complex> values(found.size());
  std::ranges::transform(found, values.begin(), &Eigenvalue::value);
  std::ranges::sort(values, std::greater(),
                    [](Complex z) { return std::pair(z.real(), z.imag()); });
  return values;
}

}  // namespace bifsweep
