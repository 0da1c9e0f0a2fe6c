#pragma once

#include "tools/plot/diagrams/diagram.hpp"

// Lyapunov exponents against one axis.

namespace bifsweep::plot {

/// For a bounded orbit without exponents.
inline LegendEntry no_derivative() { return swatch("no derivative", yellow); }

/// Fills the last row of every stack with the largest exponent.
void add_exponent_row(const Diagram& diagram, Figure& figure);

/// Up to seven exponents. Those that would flatten the larger ones get a row of their own.
Figure exponent_curves(const Source& source);

}  // namespace bifsweep::plot
