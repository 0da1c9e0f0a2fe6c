#pragma once

#include "engine/audit/fate.hpp"

namespace bifsweep {

/// How a scheme's orbit ends, compared with the ODE's.
struct Ending {
  /// The values are those of result files.
  enum class Kind : std::int8_t {
    same = 0,
    other_point = 1,
    other_motion = 2,
    diverged = 3,
    undefined = 4,
    too_many_steps = 5,
    ode_undecided = 6
  };

  Kind kind = Kind::too_many_steps;
  bool went_negative = false;
  bool is_repelled = false;    ///< Whether the scheme makes the ODE's final equilibrium unstable.
  bool is_complete = false;    ///< Whether the orbit was followed for as long as the ODE's needs.
  Box extent;                  ///< Of the last stretch.
  std::vector<double> lowest;  ///< Each variable's least value when one had gone negative.

  bool is_elsewhere() const { return kind != Kind::same && kind <= Kind::undefined; }
};

/// What is known of one orbit of a scheme before it is followed.
struct Prospect {
  double steps_needed = 0;  ///< To cover the ODE's time.
  /// The share by which a step nears the ODE's final equilibrium: below 0 if the scheme makes that
  /// unstable, and 0 if there is none or it is not known.
  double contraction = 0;
  bool is_forced = false;
  std::int64_t step_limit = 0;
};

/// Decides from the extents of ever longer stretches of an orbit how it ends.
class EndingJudge {
 public:
  /// How far a cycle's or a chaotic orbit's range may be from the ODE's, as a share of its width.
  static constexpr double range_tolerance = 0.25;

  EndingJudge(const Fate& fate, const Prospect& prospect);

  /// Takes the extent of the stretch that ended after `steps` steps. Returns whether that decides.
  bool take(Box extent, std::int64_t steps);
  /// Takes the orbit's failure instead, which decides.
  void fail(OrbitStatus status);

  Ending ending;

 private:
  using Verdict = std::optional<Ending::Kind>;
  Verdict against_equilibrium();
  Verdict against_motion() const;
  Verdict against_divergence() const;

  bool has_covered(double times) const;
  bool rests() const;
  bool is_steady(double tolerance) const;
  bool is_at_limit() const { return steps_.back() >= static_cast<double>(step_limit_); }

  const Fate* fate_;
  Prospect prospect_;
  std::int64_t step_limit_;
  std::vector<Box> extents_;
  std::vector<double> steps_ = {0};
  double gap_;
  int stretches_nearing_ = 0;
};

}  // namespace bifsweep
