#pragma once

#include "engine/stepping/flows/flow_rows.hpp"

namespace bifsweep {

/// The kernel that takes one step of Taylor's method, with a length of its own in each lane that is
/// `stepping`. Its inputs are the parameters and the bound, and its state is the rows. A lane that
/// seems stiff, or whose series does not exist, is left as `implicit`.
KernelSpec taylor_step(const FlowEquations& equations, const FlowRows& rows, std::size_t order);

}  // namespace bifsweep
