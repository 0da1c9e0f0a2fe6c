#pragma once

#include <functional>

#include "engine/continuation/tracing/curve.hpp"

namespace bifsweep::continuation {

/// A test function's value at one node.
struct Test {
  double value = 0;
  /// Changes below this are rounding. Infinite for a test of which only the sign means anything.
  double noise = infinity;
};

using Tests = std::vector<Test>;

/// As a share of a step: its cubic cannot tell places apart that are closer.
inline constexpr double step_resolution = 1e-14;

/// Where a step is cut in two: off the middle, so that symmetry puts no node on a branch point.
inline constexpr double off_middle = 0.4871;

/// Whether some test is too far from straight to tell from three values what zeros it has.
bool bends(const Tests& a, const Tests& middle, const Tests& b);

struct Zero {
  std::size_t test = 0;
  Node node;
  bool crosses = true;  ///< Otherwise the test touches zero and turns back.
  Vector doubt;         ///< An estimate of how far off each coordinate may be.
};

/// The zeros of the test functions along one step, in order; nothing if the step's ends are not
/// joined by a smooth arc. Poles and jumps are left out.
///
/// The step is halved wherever a test bends enough to hide a pair of zeros. Around a zero it is
/// halved until the cubic matches the curve to rounding, and the zero is sought on the cubic.
/// That is as accurate at a branch point, where the corrector is singular, as anywhere else.
std::optional<std::vector<Zero>> find_zeros(const Curve& curve, const Segment& step,
                                            const std::function<Tests(const Node&)>& read);

}  // namespace bifsweep::continuation
