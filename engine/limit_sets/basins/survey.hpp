#pragma once

#include "engine/limit_sets/basins/attractor.hpp"
#include "engine/limit_sets/basins/dynamics.hpp"
#include "engine/limit_sets/basins/point_cloud.hpp"

namespace bifsweep {

/// One long orbit, as a picture of the set that it fills.
struct Survey {
  Attractor set;  ///< Its kind is for `Surveyor::kind_of` to tell.
  PointCloud cloud;
  double radius;  ///< Nearly every later point of the orbit is within this of the cloud.
  double drift;   ///< How far the box of its last third is from that of its first, in its widths.
  Cells last;     ///< Where it ended, with the parameters at which it was sampled.
  std::int64_t samples;
};

/// Follows single orbits to find out what they lie on.
class Surveyor {
 public:
  Surveyor(const Dynamics& dynamics, const EndRequest& request)
      : dynamics_(dynamics), request_(request) {}

  /// Empty if the orbit fails, which `fate` then tells, or hardly moves.
  std::optional<Survey> survey(Cells cell, OrbitFate& fate) const;
  /// By the Lyapunov exponents. Empty if the orbit has not settled.
  std::optional<Attractor::Kind> kind_of(const Survey& survey);
  /// Whether an orbit stays with the set if it goes on from its end, moved by `share` of its size.
  bool holds(const Survey& survey, double share) const;

 private:
  void choose_sample_time(Cells& cell) const;

  const Dynamics& dynamics_;
  EndRequest request_;
  std::optional<LyapunovSolver> lyapunov_;
};

/// Moves a state by about `share` of `units`, in no special direction.
void nudge(std::span<double> state, std::span<const double> units, double share);

}  // namespace bifsweep
