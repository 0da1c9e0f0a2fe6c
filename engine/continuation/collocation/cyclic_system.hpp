#pragma once

#include "engine/numerics/dense/linear_algebra.hpp"

namespace bifsweep::continuation {

/// Solves a linear system in blocks z_0 ... z_(N-1) that form a ring, and a few unknowns q besides.
/// The columns of link j are those of z_j, of the next block, of q, and then the right sides.
/// `border` has a row for each q, with the columns of all blocks, of q and of the right sides.
/// Each solution is all blocks, then q.
///
/// The ring is condensed by reflections, which unlike elimination stay accurate however strongly
/// the solutions of the links grow and decay (Wright, 1992).
std::vector<Vector> solve_cyclic(const std::vector<Matrix>& links, const Matrix& border);

}  // namespace bifsweep::continuation
