#pragma once

#include <llvm-c/Core.h>

#include "engine/jit/machine_code.hpp"

namespace bifsweep {

/// Adds the functions `prepare`, `advance` and `evaluate` to the module.
ModuleNeeds write_module(const KernelPlan& plan, LLVMModuleRef module);

}  // namespace bifsweep
