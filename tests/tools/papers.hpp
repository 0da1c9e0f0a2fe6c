#pragma once

#include <algorithm>
#include <cmath>

#include "sweeps/store/result_file.hpp"
#include "tests/support/close.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/sandbox.hpp"

// The numbers of one run of `bifsweep papers`, which its tests share.

namespace bifsweep::testing::papers {

using Numbers = std::vector<double>;

inline const Sandbox& reproduced() {
  static const Sandbox box;
  static const Outcome outcome = box.succeed("papers --no-plots -o out");
  return box;
}

inline ResultFile result(const std::string& name) {
  return ResultFile::open(reproduced().path("out/" + name + ".h5"));
}

/// A dataset with its leading indices fixed, and perhaps its last.
inline Numbers part(const std::string& name, const std::string& dataset,
                    const std::vector<std::size_t>& leading, int last = -1) {
  const ResultFile file = result(name);
  Slab slab{leading, file.shape(dataset)};
  std::fill_n(slab.count.begin(), leading.size(), 1);
  slab.offset.resize(slab.count.size());
  if (last >= 0) {
    slab.offset.back() = last;
    slab.count.back() = 1;
  }
  return file.read(dataset, slab);
}

inline Numbers xs(const std::string& name, const std::vector<std::size_t>& cell) {
  return part(name, "orbit", cell, 0);
}
inline Numbers ys(const std::string& name, const std::vector<std::size_t>& cell) {
  return part(name, "orbit", cell, 1);
}
inline double most(const Numbers& values) {
  return *std::max_element(values.begin(), values.end());
}
inline double least(const Numbers& values) {
  return *std::min_element(values.begin(), values.end());
}
inline bool falls(const Numbers& values) { return std::is_sorted(values.rbegin(), values.rend()); }
inline bool rises(const Numbers& values) { return std::is_sorted(values.begin(), values.end()); }

/// Whether a number rounds to the one printed, whose last digit is worth `unit`.
inline bool prints_as(double value, double printed, double unit) {
  return std::abs(value - printed) <= 0.5001 * unit;
}

inline constexpr double diverged = 2;

}  // namespace bifsweep::testing::papers
