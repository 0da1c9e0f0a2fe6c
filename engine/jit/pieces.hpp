#pragma once

#include "engine/symbolic/traversal.hpp"

namespace bifsweep {

/// Cuts a large graph into pieces that are compiled as separate functions, because the time to
/// compile one function grows faster than its length. Each piece is given by the nodes that it
/// must leave for later pieces or as `roots`. Nodes in `rows` need no computing. A small graph
/// gives no pieces.
std::vector<State> cut_into_pieces(const State& roots, const ExprMap<std::size_t>& rows);

}  // namespace bifsweep
