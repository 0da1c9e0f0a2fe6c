#pragma once

#include <string>
#include <vector>

#include "engine/box.hpp"

namespace bifsweep {

/// One varied quantity: a parameter, `dt`, or a variable's start.
struct Axis {
  std::string name;      ///< As the model spells it.
  std::size_t slot = 0;  ///< Its place in `Cells::values`.
  bool is_start = false;
  double low = 0;  ///< The first value, which may be above the last.
  double high = 0;
  std::size_t size = 0;  ///< 2 for the LO:HI of `continue`.
  bool logarithmic = false;
  std::vector<double> listed;  ///< The values, where they were listed one by one.

  double at(std::size_t index) const;
  /// From its least value to its greatest.
  Range extent() const;
};

}  // namespace bifsweep
