#pragma once

#include "sweeps/job/axis.hpp"

namespace bifsweep::plot {

/// The cell of the axis whose value is nearest, on its own scale.
std::size_t nearest_cell(const Axis& axis, double value);

/// Such as "r", or "x(0)" for a start.
std::string name_of(const Axis& axis);

/// Such as "r = 2.5".
std::string setting_text(const std::string& name, double value);

}  // namespace bifsweep::plot
