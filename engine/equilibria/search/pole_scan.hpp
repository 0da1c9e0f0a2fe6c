#pragma once

#include "engine/equilibria/search/root_problem.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {

/// Brackets the roots of an equation in one variable whose divisors have poles themselves, as in a
/// Runge-Kutta map. Such poles come in clusters, and a root among them draws Newton's method from
/// a tiny stretch only.
///
/// Each sign change of a divisor is bisected and surrounded by ever closer samples. These show the
/// zeros of the next divisor, and in the end those of the equation.
class PoleScan {
 public:
  static bool suits(const RootProblem& problem);
  explicit PoleScan(const RootProblem& problem);

  struct Result {
    std::vector<double> crossings;  ///< Where the equation changes sign and no divisor does.
    bool is_complete = true;        ///< Otherwise the bound on the work came first.
  };
  /// It leaves out the crossings that `known` roots account for. Safe in several threads.
  Result scan(std::span<const double> parameters, std::span<const double> known) const;

 private:
  Range range_;
  Tape tape_;  ///< The equation, then the divisors.
};

}  // namespace bifsweep
