#pragma once

#include "engine/continuation/cycles/births.hpp"

namespace bifsweep::continuation {

/// The points at which branches of periodic orbits begin and end. A branch is followed no nearer to
/// one than the corrector allows; this closes the gap.
class Junctions {
 public:
  explicit Junctions(const CycleSpace& space);

  void add(const Bifurcation& point, const CycleSeed& orbit);
  /// Gives the branch a last node at each end that is at a known point.
  void join_ends(CycleBranch& branch);

  /// Those added, each once, and the zero-Hopf points that ends have shown.
  const std::vector<Bifurcation>& points() const { return points_; }

 private:
  struct Junction {
    End end;
    Cycle cycle;
    /// A point of the equilibria that is listed only if a branch ends there.
    std::optional<Bifurcation> unlisted;
  };

  double gap(const Cycle& last, const Cycle& junction) const;

  const CycleSpace& space_;
  std::vector<Junction> junctions_;
  std::vector<Bifurcation> points_;
};

}  // namespace bifsweep::continuation
