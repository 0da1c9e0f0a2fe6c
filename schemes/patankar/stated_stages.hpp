#pragma once

#include "schemes/patankar/flows.hpp"
#include "schemes/patankar/stages.hpp"
#include "schemes/scheme.hpp"

namespace bifsweep {

/// Adds to the scheme's formulas its flows, and the linear equations of its stages.
void state_patankar(Scheme& scheme, const FlowNetwork& network, const PatankarMethod& method);

}  // namespace bifsweep
