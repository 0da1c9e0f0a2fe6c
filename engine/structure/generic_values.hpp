#pragma once

#include <cmath>
#include <vector>

namespace bifsweep {

/// Positive numbers near 1 with no relation among them, the same on every run. An identity between
/// smooth expressions that holds at a few sets of them holds everywhere.
class GenericValues {
 public:
  double next() {
    ++count_;
    return std::exp(std::sin(count_ * count_));
  }

  std::vector<double> next(std::size_t count) {
    std::vector<double> values(count);
    for (double& value : values) value = next();
    return values;
  }

 private:
  double count_ = 0;
};

}  // namespace bifsweep
