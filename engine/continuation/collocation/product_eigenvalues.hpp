#pragma once

#include "engine/numerics/dense/linear_algebra.hpp"

namespace bifsweep::continuation {

/// exp(logarithm), but no more than about 1e300, so that sums and products keep their signs.
double bounded_exp(double logarithm);

/// The eigenvalues of the product of square matrices, the first of which acts first. Each has its
/// own relative accuracy, however widely they differ in size, since the product is never formed:
/// orthogonal iteration through the factors splits it into blocks of eigenvalues of like size.
std::vector<Complex> product_eigenvalues(const std::vector<Matrix>& factors);

}  // namespace bifsweep::continuation
