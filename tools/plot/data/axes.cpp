#include "tools/plot/data/axes.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numbers.hpp"

namespace bifsweep::plot {

std::size_t nearest_cell(const Axis& axis, double value) {
  if (!axis.listed.empty()) {
    return std::ranges::min_element(axis.listed, {},
                                    [&](double v) { return std::abs(v - value); }) -
           axis.listed.begin();
  }
  const double share =
      axis.logarithmic ? std::log(std::max(value / axis.low, std::numeric_limits<double>::min())) /
                             std::log(axis.high / axis.low)
                       : (value - axis.low) / (axis.high - axis.low);
  return share > 0 ? std::llround(std::min(share, 1.0) * static_cast<double>(axis.size - 1)) : 0;
}

std::string name_of(const Axis& axis) { return axis.is_start ? axis.name + "(0)" : axis.name; }

std::string setting_text(const std::string& name, double value) {
  return name + " = " + format_number(value, 6);
}

}  // namespace bifsweep::plot
