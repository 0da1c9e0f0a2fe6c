#include "tools/plot/drawing/overlaps.hpp"

#include <cmath>

namespace bifsweep::plot {
namespace {

constexpr double piece_length = 4;     // In pixels, as is the next.
constexpr double same_place = 1;       // Lines that are nearer run into each other.
constexpr double same_heading = 0.98;  // A cosine: lines that cross more steeply are both drawn.

std::pair<long, long> square_of(Point place) {
  return {std::lround(place.x / piece_length), std::lround(place.y / piece_length)};
}

}  // namespace

bool Overlaps::is_covered(const Piece& piece) const {
  const Point middle = between(piece.first, piece.second, 0.5);
  const auto [column, row] = square_of(middle);
  for (long near = column - 1; near <= column + 1; ++near) {
    const auto end = pieces_.upper_bound({near, row + 1});
    for (auto other = pieces_.lower_bound({near, row - 1}); other != end; ++other) {
      const Point from = other->second.first;
      const Point to = other->second.second;
      const double length = distance(from, to);
      const auto along = [&](Point at) {
        return ((at.x - from.x) * (to.x - from.x) + (at.y - from.y) * (to.y - from.y)) / length;
      };
      if (Range{0, length}.contains(along(middle)) &&
          distance(middle, between(from, to, along(middle) / length)) < same_place &&
          std::abs(along(piece.second) - along(piece.first)) >
              same_heading * distance(piece.first, piece.second))
        return true;
    }
  }
  return false;
}

std::vector<Line> Overlaps::new_parts(const std::vector<Line>& lines) {
  std::vector<Line> parts;
  for (const Line& line : lines) {
    const Line places = divided(line, projection_, piece_length);
    bool is_open = false;
    for (std::size_t k = 1; k < places.size(); ++k) {
      const Piece piece{places[k - 1], places[k]};
      const bool was_open = is_open;
      is_open = !is_covered(piece);
      if (!is_open) continue;
      if (!was_open) parts.push_back({projection_.value(piece.first)});
      parts.back().push_back(projection_.value(piece.second));
      pieces_.emplace(square_of(between(piece.first, piece.second, 0.5)), piece);
    }
  }
  return parts;
}

}  // namespace bifsweep::plot
