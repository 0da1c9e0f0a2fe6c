#include "engine/equilibria/stability/jury.hpp"

#include <algorithm>

namespace bifsweep {
namespace {

// Jury's table (Jury, 1964) is worked in the variable s of z = (1 + s)/(1 - s), where multipliers
// near 1 are small numbers and not small differences. A polynomial P of degree m stands as
// Q(s) = (1 - s)^m P(z), and reversing P's coefficients is changing the sign of s.

/// Coefficients, the constant first. A long double has the range for step^50.
using Polynomial = std::vector<long double>;

Polynomial transformed_characteristic(std::span<const Complex> shifts) {
  using Wide = std::complex<long double>;
  std::vector<Wide> product = {1};
  for (const Wide shift : shifts) {
    product.emplace_back(0);
    for (std::size_t j = product.size(); j-- > 0;) {
      product[j] = -shift * product[j] + (j > 0 ? (2.0L + shift) * product[j - 1] : 0);
    }
  }
  Polynomial real(product.size());
  std::ranges::transform(product, real.begin(), [](Wide c) { return c.real(); });
  return real;
}

/// Divides by 1 + s from both ends towards the largest coefficient, which is the stable way.
Polynomial deflated(const Polynomial& c) {
  const auto peak = static_cast<std::size_t>(
      std::ranges::max_element(c, {}, [](long double x) { return std::abs(x); }) - c.begin());
  Polynomial quotient(c.size() - 1);
  for (std::size_t j = 0; j < peak; ++j) quotient[j] = c[j] - (j > 0 ? quotient[j - 1] : 0);
  for (std::size_t j = quotient.size(); j-- > peak;) {
    quotient[j] = c[j + 1] - (j + 1 < quotient.size() ? quotient[j + 1] : 0);
  }
  return quotient;
}

/// Returns the row's condition, and replaces the row by the next.
double reduce(Polynomial& row) {
  std::array<long double, 2> sums{};  // Of the even and the odd coefficients.
  for (std::size_t j = 0; j < row.size(); ++j) sums[j % 2] += row[j];
  const long double total = sums[0] + sums[1];
  const std::array factors = {2 * sums[1] / total, 2 * sums[0] / total};  // 1 - k and 1 + k.
  for (std::size_t j = 0; j < row.size(); ++j) row[j] *= factors[j % 2] / total;
  row = deflated(row);
  return static_cast<double>(std::min(factors[0], factors[1]));
}

}  // namespace

void jury_conditions(std::span<const Complex> shifts, std::span<double> conditions) {
  if (shifts.size() == 1) {
    conditions[0] = 0 - shifts[0].real();
    conditions[1] = 2 + shifts[0].real();
  } else if (shifts.size() == 2) {
    const double first = shifts[0].real();
    const double second = shifts[1].real();
    const double imaginary = shifts[0].imag() * shifts[0].imag();
    conditions[0] = first * second + imaginary;
    conditions[1] = (2 + first) * (2 + second) + imaginary;
    conditions[2] = 0 - (first * (1 + second) + second + imaginary);
  } else {
    Polynomial row = transformed_characteristic(shifts);
    conditions[0] = static_cast<double>(row.front());
    conditions[1] = static_cast<double>(row.back());
    for (double& condition : conditions.subspan(2)) condition = reduce(row);
  }
}

}  // namespace bifsweep
