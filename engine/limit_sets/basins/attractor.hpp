#pragma once

#include <string_view>

#include "engine/limit_sets/basins/point_cloud.hpp"
#include "engine/limit_sets/classifier.hpp"

namespace bifsweep {

struct Attractor : LimitSet {
  std::vector<double> outline;  ///< [point][variable]: some of its points, if it has no period.

  /// As result files have it.
  std::string_view kind_name() const;
};

/// Whether two points agree within `tolerance` of their size, or near 0 of `unit`.
bool is_same_point(std::span<const double> a, std::span<const double> b, double tolerance,
                   double unit);

/// Whether attractors of two schemes, or at two values of the parameters, count as one: a point or
/// cycle within `tolerance`, any other set within a twentieth of its size.
bool is_same_attractor(const Attractor& a, const Attractor& b, double tolerance, double unit);

/// `keep` states of each orbit after `skip` others: its steps, or the classifier's samples. They
/// are [cell][sample][variable], and NaN from a failure on.
std::vector<double> states_along(const Classifier& classifier, const Cells& cells,
                                 std::int64_t skip, std::int64_t keep, double bound);

/// Whether successive states may lie on a smooth curve.
bool has_smooth_orbits(const Classifier& classifier);

/// Moves a state by about `share` of `units`, in no special direction.
void nudge(std::span<double> state, std::span<const double> units, double share);

/// One long orbit, as a picture of the set that it fills.
struct Trace {
  /// So much of one set's outline must lie on another for the two to be one.
  static constexpr double same_share = 0.9;

  Attractor set;
  PointCloud cloud;
  double radius;  ///< Nearly every later point of the orbit is within this of the cloud.
  Cells last;     ///< Where it ended, with the parameters at which it was sampled.
  std::int64_t samples;

  /// From `set.state` on. Empty if the orbit fails after all.
  static std::optional<Trace> of(const LimitSet& set, const Classifier& classifier,
                                 std::span<const double> parameters, double bound, double effort);

  bool covers(const Attractor& other) const {
    return cloud.share_within(other.outline, radius) >= same_share;
  }
  /// Whether an orbit stays with the set if it goes on from its end, moved by `share` of its size.
  bool holds(const Classifier& classifier, double bound, double share) const;
};

}  // namespace bifsweep
