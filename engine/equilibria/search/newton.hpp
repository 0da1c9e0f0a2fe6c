#pragma once

#include <optional>

#include "engine/cells.hpp"
#include "engine/equilibria/search/newton_step.hpp"
#include "engine/equilibria/search/trials.hpp"
#include "engine/jit/kernel_cache.hpp"
#include "engine/numerics/linearizer.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {

/// Newton's method on a problem's reduced equations, kept near its box. Small problems run a
/// trial in each lane of a kernel; for large ones compiling would cost more than it saves.
class Newton {
 public:
  Newton(const RootProblem& problem, Isa isa, const KernelCache* cache);

  /// Each trial's result depends on its start and its cell's parameters alone.
  void run(const Cells& cells, Trials& trials) const;

  /// A step in numbers clears no poles, so such runs have too few tactics to try in turn.
  int tactic_count() const { return kernel_ ? tactics_.count() : 1; }

  /// Roughly the arithmetic operations in one step.
  double work_per_step() const;

 private:
  void run_in_lanes(const Cells& cells, Trials& trials) const;
  void run_one(std::span<const double> parameters, Trials& trials, std::size_t trial) const;

  const RootProblem& problem_;
  Linearizer reduced_;
  Tactics tactics_;
  std::optional<Kernel> kernel_;
  std::vector<double> box_inputs_;             ///< The last of a kernel that serves several boxes.
  std::optional<Tape> after_step_, standing_;  ///< Where there is no kernel.
};

}  // namespace bifsweep
