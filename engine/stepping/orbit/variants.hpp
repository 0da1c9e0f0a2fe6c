#pragma once

#include <map>
#include <mutex>

#include "engine/cells.hpp"
#include "engine/jit/kernel.hpp"
#include "engine/stepping/failure.hpp"
#include "engine/symbolic/system.hpp"
#include "engine/symbolic/tape.hpp"

namespace bifsweep {

/// A compiled step of a map, with what is needed to tell why it failed.
struct Stepper {
  Stepper(const KernelSpec& spec, Isa isa) : Stepper(spec, isa, spec.next) {}
  /// A failure is put down to `judged` alone, and not to the rest of the spec's step.
  Stepper(const KernelSpec& spec, Isa isa, const State& judged);

  Kernel kernel;
  std::size_t state_rows;
  std::unique_ptr<const StepFailures> failures;  ///< Null for an implicit map.
};

/// A map's kernels, specialised to the signs of a cell's parameters and compiled on first use.
/// Which one a cell gets depends on that cell alone, so its bits do not depend on the grid.
class StepperVariants {
 public:
  struct Group {
    const Stepper* stepper;
    std::vector<std::size_t> cells;
  };

  StepperVariants(const System& map, Isa isa, State uniform);

  /// Sorts the cells by the kernel that serves them. Safe in several threads.
  std::vector<Group> group(const Cells& cells, double bound) const;

 private:
  void describe(const Cells& cells, std::size_t cell, double bound, std::string& kind) const;
  const Stepper& stepper_for(const std::string& kind, std::span<const double> parameters) const;

  System map_;
  Isa isa_;
  State uniform_;
  Tape conditions_;
  bool has_nested_fractions_;
  mutable std::mutex mutex_;
  mutable std::map<std::string, const Stepper*> by_kind_;
  mutable std::map<std::vector<Expr::Digest>, Stepper> by_formula_;
};

}  // namespace bifsweep
