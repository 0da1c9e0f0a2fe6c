#include "tools/plot/data/contours.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace bifsweep::plot {
namespace {

/// Where a contour crosses an edge of the grid, and the crossings next to it on the contour.
struct Crossing {
  Point at;
  std::vector<std::size_t> neighbours;
};

class Tracer {
 public:
  Tracer(const Field& field, const std::function<double(Point)>& function)
      : field_(field), function_(function) {
    for (std::size_t i = 0; i + 1 < field.x.size(); ++i) {
      for (std::size_t j = 0; j + 1 < field.y.size(); ++j) march(i * field.y.size() + j);
    }
  }

  std::vector<Point> lines() {
    std::vector<Point> points;
    // Open lines first, from an end; what is left are loops.
    for (const std::size_t neighbours : {1, 2}) {
      for (auto& [edge, crossing] : crossings_) {
        if (crossing.neighbours.size() == neighbours) follow(edge, points);
      }
    }
    return points;
  }

 private:
  Point node(std::size_t index) const {
    return {field_.x[index / field_.y.size()], field_.y[index % field_.y.size()]};
  }

  Point zero_between(std::size_t first, std::size_t second) const {
    const double from = field_.values[first];
    const double to = field_.values[second];
    const auto at = [&](double share) {
      return Point{std::lerp(node(first).x, node(second).x, share),
                   std::lerp(node(first).y, node(second).y, share)};
    };
    if (!function_ || from == 0 || to == 0) return at(from / (from - to));
    Range shares{0, 1};
    double value = 0;
    for (int halving = 0; halving < 30; ++halving) {
      const double middle = (shares.low + shares.high) / 2;
      value = function_(at(middle));
      ((value > 0) == (from > 0) ? shares.low : shares.high) = middle;
    }
    // Towards a pole the values grow. Either end may itself lie almost on a zero, or on a pole.
    const double usual =
        std::max(std::min(std::abs(from), std::abs(to)), std::abs(function_(at(0.4))));
    return std::abs(value) <= usual ? at(shares.low) : gap;
  }

  void march(std::size_t corner) {
    const std::size_t right = corner + field_.y.size();
    const std::array corners{corner, right, right + 1, corner + 1};
    double sum = 0;
    for (const std::size_t index : corners) sum += field_.values[index];
    if (!std::isfinite(sum)) return;

    std::vector<std::size_t> edges;
    for (std::size_t side = 0; side < 4; ++side) {
      const auto [low, high] = std::minmax(corners[side], corners[(side + 1) % 4]);
      if ((field_.values[low] > 0) == (field_.values[high] > 0)) continue;
      edges.push_back(2 * low + side % 2);
      if (!crossings_.contains(edges.back())) crossings_[edges.back()].at = zero_between(low, high);
    }
    // At a saddle, the corners with the sign of the centre are joined.
    if (edges.size() == 4 && (sum > 0) != (field_.values[corner] > 0))
      std::rotate(edges.begin(), edges.begin() + 1, edges.end());
    for (std::size_t k = 0; k < edges.size(); ++k)
      crossings_[edges[k]].neighbours.push_back(edges[k ^ 1]);
  }

  void follow(std::size_t edge, std::vector<Point>& points) {
    points.push_back(crossings_[edge].at);
    while (!crossings_[edge].neighbours.empty()) {
      const std::size_t next = crossings_[edge].neighbours.back();
      crossings_[edge].neighbours.pop_back();
      std::erase(crossings_[next].neighbours, edge);
      points.push_back(crossings_[edge = next].at);
    }
    points.push_back(gap);
  }

  const Field& field_;
  const std::function<double(Point)>& function_;
  std::map<std::size_t, Crossing> crossings_;
};

}  // namespace

std::vector<Point> zero_contours(const Field& field, const std::function<double(Point)>& function) {
  return Tracer(field, function).lines();
}

}  // namespace bifsweep::plot
