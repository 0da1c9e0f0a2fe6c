#pragma once

#include "engine/structure/terms.hpp"

namespace bifsweep {

/// A function of the state and the time, with all that it adds to the rates.
struct Process {
  struct Change {
    std::size_t variable;
    Expr coefficient;  ///< In the parameters.
  };

  Term function;
  std::vector<Change> changes;
};

/// The rates as sums over processes, in the order in which those first appear. With `keep_shifts`,
/// a constant plus a function such as 1 - exp(-x) is one factor, and is not multiplied out.
std::vector<Process> processes_of(const State& rates, const State& variables,
                                  bool keep_shifts = false);

/// `e` with like terms merged or common factors cancelled, whichever is shorter.
Expr shortened(const Expr& e);

}  // namespace bifsweep
