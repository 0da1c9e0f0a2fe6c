#pragma once

#include <functional>

#include "engine/box.hpp"
#include "engine/jit/isa.hpp"
#include "engine/symbolic/system.hpp"

namespace bifsweep::continuation {

struct Varied {
  std::size_t slot = 0;  ///< Its place in `System::parameters`.
  Range range;
};

/// All that a diagram is made from. There are no starting solutions and no step settings.
struct Problem {
  System system;  ///< It must not be forced, unless it is a flow and `cycles` is set.
  std::vector<double> parameters;
  std::vector<Varied> varied;  ///< One or two.
  Box box;
  /// For each variable, whether its range only says where to look first. Empty if none does.
  std::vector<bool> is_box_guessed;
  std::vector<double> start;  ///< The model's own, if it has one. It need be no solution.
  int max_period = 1;
  /// Whether a flow's periodic orbits are wanted, or those cycles of a map that no flip leads to.
  bool cycles = false;
  /// Whether a scheme's spurious fixed points are sought at any cost.
  bool searches_thoroughly = false;
  Isa isa = best_isa();

  bool is_guessed(std::size_t i) const { return !is_box_guessed.empty() && is_box_guessed[i]; }
  std::vector<std::size_t> varied_slots() const;
  /// All parameters, with these values for the varied ones.
  std::vector<double> parameters_at(std::span<const double> values) const;
};

/// Calls `work(0)` to `work(count - 1)`, in any order and on any threads. Calls may nest.
using ParallelFor =
    std::function<void(std::size_t count, const std::function<void(std::size_t)>& work)>;

/// The `ParallelFor` that uses the calling thread alone.
void one_by_one(std::size_t count, const std::function<void(std::size_t)>& work);

}  // namespace bifsweep::continuation
