#pragma once

#include <span>

#include "models/model.hpp"
#include "tools/plot/drawing/figure.hpp"

// Telling the points at which a species is absent from those at which all are present.

namespace bifsweep::plot {

class Boundaries {
 public:
  /// `states` is [row][variable], with NaN for no point.
  Boundaries(const Model& model, std::span<const double> states);

  /// Such as "y = 0" if the line between two rows lies on that boundary; else empty.
  std::string between(std::size_t from, std::size_t to) const;

 private:
  const Model& model_;
  std::vector<bool> is_absent_;  ///< As `states`.
};

/// Names the boundary, if any, in the curve's label, and books it that boundary's colour.
void put_on_boundary(Curve& curve, const std::string& boundary);

/// Gives each boundary its colour, the same in all panels.
void colour_boundaries(Figure& figure);

}  // namespace bifsweep::plot
