#pragma once

#include <llvm-c/Core.h>

#include "engine/kernel/plan.hpp"

namespace bifsweep {

/// Adds the functions `prepare`, `advance` and `evaluate` to the module. Returns the number of
/// scratch rows that they use.
std::size_t write_module(const KernelPlan& plan, LLVMModuleRef module);

}  // namespace bifsweep
