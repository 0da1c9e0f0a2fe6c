#pragma once

#include "engine/box.hpp"
#include "engine/stepping/ensemble/fate.hpp"

namespace bifsweep {

/// Where an orbit ends up. The values are those of a result file's `end_kind`.
enum class EndKind : std::int8_t {
  not_computed,
  stable,     ///< On a stable fixed point or cycle,
  neutral,    ///< one that is not hyperbolic,
  saddle,     ///< or an unstable one.
  aperiodic,  ///< None was found.
  failed
};

struct OrbitEnd {
  EndKind kind = EndKind::aperiodic;
  int period = 0;
  /// A point of the cycle, the same one whatever the orbit's phase; else the last state.
  std::vector<double> state;
  OrbitFate fate;
  /// Where a period was seen and not solved for: the times between which the orbit went round a
  /// whole number of times. Else it has no width.
  Range seen;
};

struct EndRequest {
  std::int64_t first_step = 0;  ///< The step at which the cells' starts are taken to be.
  std::int64_t steps = 10000;   ///< The most that an orbit gets in which to settle.
  int max_period = 64;
  double bound = 1e30;
};

/// Follows orbits until they are seen to end on a cycle. Safe in several threads.
class EndFinder {
 public:
  virtual ~EndFinder() = default;

  /// A start of NaN is an orbit that has failed already. `units` has for each cell the magnitude
  /// by which a variable near 0 is judged; see `unit_of`.
  virtual std::vector<OrbitEnd> run(const Cells& cells, std::span<const double> units,
                                    const EndRequest& request) const = 0;
};

/// 1, or less for an orbit that starts, and so presumably lives, among smaller numbers.
double unit_of(std::span<const double> start, std::span<const double> later);

/// The first, in an order without ties between mirror images, of the `points` of `dimension` each.
std::span<const double> leading_point(std::span<const double> points, std::size_t dimension);

/// The largest difference between two states, each variable in its own scale.
double scaled_distance(std::span<const double> a, std::span<const double> b,
                       std::span<const double> scales);

}  // namespace bifsweep
