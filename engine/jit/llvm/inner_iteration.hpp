#pragma once

#include "engine/jit/llvm/graph_emitter.hpp"

namespace bifsweep {

/// Emits the loop of the spec's inner iteration, and binds its symbols to their final values.
void emit_inner_iteration(const KernelSpec& spec, const VectorBuilder& builder,
                          GraphEmitter& emitter);

}  // namespace bifsweep
