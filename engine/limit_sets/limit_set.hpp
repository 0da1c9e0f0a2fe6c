#pragma once

#include "engine/equilibria/stability/stability.hpp"
#include "engine/stepping/stepper.hpp"

namespace bifsweep {

/// Where an orbit ends.
struct LimitSet {
  enum class Kind {
    fixed_point,
    cycle,            ///< Of steps, or of a recorder's samples.
    invariant_curve,  ///< Such as a flow's limit cycle.
    torus,            ///< Motion that never repeats its extremes, and yet is not chaos.
    chaotic,
    neutral,  ///< One of a family of orbits, as in a conservative system.
    unsettled,
    failed
  };

  Kind kind = Kind::unsettled;
  Stability stability = Stability::stable;  ///< Of a point or a cycle.
  int period = 0;  ///< 0 where there is none, or it is longer than was sought.
  /// A point of a cycle, the same one whatever the orbit's phase; else the last state, if any.
  std::vector<double> state;
  OrbitCondition condition;

  // Where a period was seen among samples, and not solved for.
  Range seen;  ///< The times between which the orbit went round a whole number of times.
  /// Of an orbit that was followed instead, roughly the time from one maximum to the next.
  double turn_time = not_a_number;

  // Where the orbit was followed until its extent told.
  Box extent;
  Box path;                   ///< The extent of the whole orbit.
  std::vector<double> scale;  ///< The unit of each variable's distances.
  double capture = 0;         ///< An orbit this near a stable point is taken to be in its basin.
  double time = 0;            ///< That it takes to get there, and to show what is there.
  double fastest_rate = 0;    ///< Of the Jacobian on the way.
  bool is_hyperbolic = true;
  bool keeps_volume = false;
  bool is_confined = false;   ///< Whether the orbit is bounded, and shows no sign of growing on.
  bool is_sensitive = false;  ///< Whether the least error changes the way there.

  bool keeps_moving() const { return kind >= Kind::cycle && kind <= Kind::chaotic; }
};

/// How hard a fixed point or cycle is sought.
struct CycleRequest {
  Duration transient = 0;
  Duration average = 10000;
  int max_period = 64;
  double effort = 1;

  /// The most steps that an orbit gets in which to settle: as many as the longer of the two.
  double steps(const Stepper& stepper, std::span<const double> parameters) const {
    return effort * std::ceil(std::max(stepper.steps_in(transient, parameters),
                                       stepper.steps_in(average, parameters)));
  }
  /// The longest wait for a sample.
  Duration patience() const;
};

/// The magnitude by which a variable near 0 is judged: 1, or less for an orbit that starts, and so
/// presumably lives, among smaller numbers.
double unit_of(std::span<const double> start, std::span<const double> later);

/// The first, in an order without ties between mirror images, of the `points` of `dimension` each.
std::span<const double> leading_point(std::span<const double> points, std::size_t dimension);

/// The largest modulus among the finite rates; 0 if there is none.
double fastest_rate(const Spectrum& spectrum);

/// The Lyapunov exponent that a mode of a fixed point gives, per unit time.
double exponent_of(const Mode& mode, double step, bool is_continuous);

}  // namespace bifsweep
