#pragma once

#include "engine/continuation/fixed_points/branch_search.hpp"
#include "engine/equilibria/search/root_set.hpp"

namespace bifsweep::continuation {

/// Whether a scheme's spurious fixed points are too dear to seek thoroughly: in more than two
/// variables, or in two with functions such as exp. Its ODE's equilibria are always sought so.
bool is_searched_quickly(const Problem& problem);

/// All fixed points in the box, and those that the start leads to, on a grid of values of the
/// varied parameters.
class Seeds {
 public:
  Seeds(const Problem& problem, const Family& family, const ParallelFor& parallel_for);

  const Vector& values(std::size_t varied) const { return values_[varied]; }
  /// Those along one parameter, with the other, if there is one, at its value number `other`.
  std::vector<Section> along(std::size_t varied, std::size_t other = 0) const;
  std::vector<Solution> all() const;
  /// The parameters of the cells, but for those on the grid's edges, whose search ended so.
  std::vector<Vector> cells_with(SearchOutcome outcome) const;

 private:
  Vector varied_values(std::size_t cell) const;
  std::vector<Vector> states(std::size_t cell) const;

  std::vector<Vector> values_;
  std::vector<RootSet> roots_;  ///< For each cell, the first parameter fastest.
};

/// The setting with all varied parameters free, and units that suit the `known` fixed points.
Setting setting_of(const Problem& problem, const Family& family,
                   const std::vector<Solution>& known);

/// Makes logarithmic each variable that, at one of the `known` fixed points, is minute and yet
/// decides its own slope, beside a 0 at which the equations end.
void find_logarithmic_variables(Setting& setting, const std::vector<Solution>& known);

}  // namespace bifsweep::continuation
