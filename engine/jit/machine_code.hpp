#pragma once

#include "engine/jit/plan.hpp"

namespace bifsweep {

/// The memory that compiled code must be given, beside the plan's rows.
struct ModuleNeeds {
  std::size_t scratch_rows = 0;
  std::vector<double> constants;
};

/// A plan compiled and loaded. The functions take memory that is aligned to a cache line.
struct MachineCode {
  using Function = void (*)(double* rows, const double* constants, std::int64_t steps,
                            std::size_t groups, std::int64_t both_signs);

  Function prepare = nullptr;
  Function advance = nullptr;  ///< The only one that uses the counts, which must be at least 1.
  Function evaluate = nullptr;
  ModuleNeeds needs;
  std::shared_ptr<void> owner;  ///< Keeps the code in memory.
};

/// Compiles for the plan's instruction set, whether or not this CPU has it.
MachineCode compile(const KernelPlan& plan);

}  // namespace bifsweep
