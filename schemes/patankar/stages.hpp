#pragma once

#include <functional>
#include <vector>

namespace bifsweep {

/// The stages of a modified Patankar-Runge-Kutta scheme, in which a method is written once. They
/// may be computed, or stated for a reader.
class PatankarStages {
 public:
  /// Names a state that has been made. The old state is `start`.
  using Id = std::size_t;
  static constexpr Id start = 0;

  /// A share of the rates at a stage.
  struct Part {
    double share;
    Id stage;
  };

  virtual ~PatankarStages() = default;

  /// The state that the flows of `parts` lead to in one step, each scaled by the new value of what
  /// it leaves over that in `reference`. Its own flows are those after `fraction` of the step.
  virtual Id solve(const std::vector<Part>& parts, Id reference, double fraction) = 0;
  /// start^(1 - exponent) * stage^exponent, for each variable.
  virtual Id extrapolate(Id stage, double exponent) = 0;
};

/// Makes its stages in order. The last is the new state.
using PatankarMethod = std::function<void(PatankarStages&)>;

}  // namespace bifsweep
