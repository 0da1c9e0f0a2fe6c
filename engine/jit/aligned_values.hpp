#pragma once

#include <array>
#include <vector>

namespace bifsweep {

/// Doubles, at first 0, that begin at a cache line, as the widest vectors must.
class AlignedValues {
 public:
  AlignedValues() = default;
  explicit AlignedValues(std::size_t count) : lines_(count / per_line + 1) {}

  double* data() { return reinterpret_cast<double*>(lines_.data()); }
  const double* data() const { return reinterpret_cast<const double*>(lines_.data()); }

 private:
  static constexpr std::size_t per_line = 8;
  struct alignas(per_line * sizeof(double)) Line {
    std::array<double, per_line> values;
  };
  std::vector<Line> lines_;
};

}  // namespace bifsweep
