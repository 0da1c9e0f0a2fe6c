#pragma once

#include "engine/jit/kernel.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {

/// A kernel with every decision made, ready for a code generator. The workspace's rows are: the
/// inputs, the steady values, the state, the outputs, two rows of extremes, and scratch rows.
struct KernelPlan {
  KernelSpec spec;  ///< Lowered.
  Isa isa = Isa::baseline;
  std::size_t width = 1;       ///< Lanes in a vector register.
  std::size_t interleave = 1;  ///< Vectors in a bundle, whose instructions alternate.
  std::size_t bundles = 1;     ///< Bundles in a group, whose code stands one after another.
  std::size_t groups = 1;      ///< Groups in a workspace, which share their code.
  /// Whether a group takes all its steps at once, with its state in registers. Otherwise the groups
  /// take each step in turn, with their state in its rows.
  bool holds_state = false;
  bool holds_extreme = false;  ///< Whether there are registers for the unsigned maximum too.
  /// Whether it is cut into so many pieces that most values pass through memory anyway. Careful
  /// allocation of registers then doubles the time to compile, and gains none.
  bool is_huge = false;

  State order;      ///< A step's operations, where depth first is not the best order.
  State steady;     ///< What `prepare` computes from the inputs for the steps to use.
  ExprSet uniform;  ///< The inputs and steady values that all lanes share.

  std::size_t group_lanes() const { return width * interleave * bundles; }
  std::size_t lanes() const { return group_lanes() * groups; }
  std::size_t first_steady() const { return spec.inputs.size(); }
  std::size_t first_state() const { return first_steady() + steady.size(); }
  std::size_t first_output() const { return first_state() + spec.state.size(); }
  std::size_t first_extreme() const { return first_output() + spec.outputs.size(); }
  std::size_t first_scratch() const { return first_extreme() + 2; }
};

KernelPlan plan_kernel(const KernelSpec& spec, Isa isa, Kernel::Lanes lanes);

}  // namespace bifsweep
