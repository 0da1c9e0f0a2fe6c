#pragma once

#include <map>

#include "tools/plot/drawing/clipping.hpp"

namespace bifsweep::plot {

/// Keeps lines from being drawn along each other, or back along themselves.
class Overlaps {
 public:
  explicit Overlaps(const Projection& projection) : projection_(projection) {}

  /// The parts of visible lines that lie along nothing that was passed before.
  std::vector<Line> new_parts(const std::vector<Line>& lines);

 private:
  using Piece = std::pair<Point, Point>;
  bool is_covered(const Piece& piece) const;

  const Projection& projection_;
  std::multimap<std::pair<long, long>, Piece> pieces_;  ///< By the square that their middle is in.
};

}  // namespace bifsweep::plot
