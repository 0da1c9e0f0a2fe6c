#pragma once

#include <vector>

namespace bifsweep {

/// A closed interval.
struct Range {
  double low = 0;
  double high = 0;

  double width() const { return high - low; }
  bool contains(double value) const { return low <= value && value <= high; }
};

/// A range for each variable.
using Box = std::vector<Range>;

}  // namespace bifsweep
