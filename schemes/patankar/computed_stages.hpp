#pragma once

#include "schemes/patankar/flows.hpp"
#include "schemes/patankar/stages.hpp"

namespace bifsweep {

/// The new state, in the form that is best for iterating.
State patankar_next(const Model& model, const FlowNetwork& network, const PatankarMethod& method);

/// `System::increment`, which has the derivatives of the limit where a variable is 0.
State patankar_increment(const Model& model, const FlowNetwork& network,
                         const PatankarMethod& method);

}  // namespace bifsweep
