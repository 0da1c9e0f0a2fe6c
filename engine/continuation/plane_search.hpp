#pragma once

#include <map>

#include "engine/continuation/locus.hpp"
#include "engine/continuation/seeds.hpp"

namespace bifsweep::continuation {

/// The loci in a plane of two parameters. They are followed from the bifurcation points on a grid
/// of lines across the plane, its edges included, and from Bogdanov-Takens points.
class PlaneSearch {
 public:
  PlaneSearch(Setting setting, int max_period, const Seeds& seeds, const ParallelFor& parallel_for);

  /// Its curves are all of type `Locus`.
  const Atlas& atlas() const { return atlas_; }
  /// Solutions on the grid's lines from which no branch could be followed any further.
  const std::vector<Solution>& dead_ends() const { return dead_ends_; }

 private:
  const Locus& locus_of(Type type, int period);
  void follow_from_double_zeros();

  Setting setting_;
  std::map<std::pair<Type, int>, std::unique_ptr<const Locus>> loci_;
  Atlas atlas_;
  std::vector<Solution> dead_ends_;
};

}  // namespace bifsweep::continuation
