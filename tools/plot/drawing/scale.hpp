#pragma once

#include <string>
#include <vector>

#include "engine/box.hpp"

namespace bifsweep::plot {

struct Tick {
  double value = 0;
  std::string text;  ///< A power is written 10^{-3}. A minor tick has none.
};

/// With a true minus sign for its hyphen.
std::string with_minus_sign(const std::string& number);

/// One edge of a panel.
struct Scale {
  std::string label;
  Range range{0, 1};
  bool is_log = false;
  /// In place of ticks at round numbers.
  std::vector<Tick> named_ticks;

  /// 0 at the low end and 1 at the high end; NaN for a value that has no place on the scale.
  double fraction(double value) const;
  /// Whether the value lies on it, ends included.
  bool shows(double value) const;
  double at(double fraction) const;
  /// At most about `most` labelled ticks, and minor ones between those of a logarithmic scale.
  std::vector<Tick> ticks(double most) const;
};

}  // namespace bifsweep::plot
