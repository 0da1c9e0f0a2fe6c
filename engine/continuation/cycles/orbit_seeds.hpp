#pragma once

#include "engine/continuation/cycles/births.hpp"
#include "engine/continuation/fixed_points/branch_search.hpp"
#include "engine/stepping/orbit/orbit.hpp"

namespace bifsweep::continuation {

/// Lets orbits of a flow settle, each for a time of its own.
class Transients {
 public:
  explicit Transients(const Problem& problem);

  struct Orbit {
    Vector parameters;
    Vector state;  ///< NaN once it has failed.
    double time;
  };
  void run(std::vector<Orbit>& orbits, double bound) const;

 private:
  OrbitSolver solver_;
};

/// The periodic orbits that other orbits settle on, at some values of the parameter. They start at
/// the model's start, at scattered states, and beside unstable equilibria.
class OrbitSeeds {
 public:
  /// `sections` has the equilibria; of a forced model, those at the time 0.
  OrbitSeeds(const CycleSpace& space, const Problem& problem, const Transients& transients,
             const std::vector<Section>& sections, const ParallelFor& parallel_for);

  /// How large each variable usually gets.
  const Vector& sizes() const { return sizes_; }

  /// Each comes after any orbit that it has doubled from. None is more than `max_period` turns.
  std::vector<CycleSeed> cycles(const CycleSpace& space, int max_period,
                                const ParallelFor& parallel_for) const;

 private:
  struct Trial {
    double parameter;
    Vector state;
    Vector sizes;  ///< The greatest that each variable had, early on.
    double time = 0;
    bool is_guess = false;  ///< Whether the state is itself the guess of a forced orbit.
  };

  static void probe(const CycleSpace& space, Trial& trial);
  static std::optional<CycleSeed> cycle_after(const CycleSpace& space, const Trial& trial,
                                              int max_period);

  std::vector<Trial> trials_;
  Vector sizes_;
};

}  // namespace bifsweep::continuation
