#pragma once

// Linear algebra on weights that are formulas in the parameters.

#include "engine/structure/laws/generic_point.hpp"
#include "engine/structure/laws/processes.hpp"

namespace bifsweep {

/// A basis of the weights under which none of `processes` changes the total. Where it can be, no
/// weight is negative; numbers are small and whole where they can be.
ExprMatrix balancing_weights(std::vector<Process> processes, std::size_t dimension);

/// Makes entry [row][column] 1, and the rest of its column 0.
void eliminate(ExprMatrix& rows, std::size_t row, std::size_t column, GenericPoint& point);

}  // namespace bifsweep
