#pragma once

#include <string>

#include "engine/audit/outcome.hpp"
#include "engine/audit/threshold.hpp"

namespace bifsweep {

using Names = std::vector<std::string>;

/// Such as "x = 6" or "(30, 0)". Beyond a few variables it is cut short.
std::string state_text(const Names& variables, std::span<const double> state);

/// What happens at the threshold of the `check`-th check, or why it is undecided.
std::string cause_text(std::size_t check, const Threshold& threshold, const Names& variables);

/// What follows "The ODE's solution".
std::string ode_outcome_text(OdeOutcome kind, const Box& extent, const Names& variables);

/// "x in 0:2, y in 1:3".
std::string ranges_text(const Box& extent, const Names& variables);

}  // namespace bifsweep
