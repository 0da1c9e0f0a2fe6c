#pragma once

#include <map>

#include "engine/symbolic/expr.hpp"

namespace bifsweep {

/// The linear equations of a Patankar stage, for amounts z that pass between compartments:
///
///     (1 + lost_j + sum_i passed_ij) z_j - sum_k passed_jk z_k = b_j
///
/// Elimination keeps track of the columns' sums, and so never subtracts (Grassmann, Taksar and
/// Heyman). It needs no pivoting, and each amount is right to a few roundings however stiff they
/// are.
class Balance {
 public:
  explicit Balance(std::size_t size);

  /// Adds to the share of `from` that passes to `to`, or that is lost.
  void pass(std::size_t from, std::size_t to, const Expr& share);
  void lose(std::size_t from, const Expr& share);

  /// Call it once, after the last share and before the first `solve`.
  void factorise();
  State solve(State b) const;

 private:
  using Line = std::map<std::size_t, Expr>;
  void eliminate_compartment(std::size_t k);

  std::vector<Line> rows_;     ///< [to][from]
  std::vector<Line> columns_;  ///< [from][to]
  State column_sums_;
  State inverse_pivots_;
  std::vector<std::size_t> order_;
};

}  // namespace bifsweep
