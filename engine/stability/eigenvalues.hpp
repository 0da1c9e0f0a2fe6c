#pragma once

#include <complex>
#include <span>
#include <vector>

namespace bifsweep {

using Complex = std::complex<double>;

struct Eigenvalue {
  Complex value;
  double error = 0;  ///< An estimate of how far off it may be.
};

/// The eigenvalues of a square matrix that lies row after row, in no particular order. `error`
/// bounds that of each entry. All are NaN if an entry is not finite.
void eigenvalues(std::span<const double> matrix, std::span<const double> error,
                 std::vector<Eigenvalue>& result);

/// The same for an exact matrix: largest real part first, and of a pair the upper one first.
std::vector<Complex> eigenvalues(std::span<const double> matrix);

}  // namespace bifsweep
