#include "tools/plot/drawing/clipping.hpp"

#include <algorithm>
#include <cmath>

namespace bifsweep::plot {
namespace {

bool contains(const Rectangle& area, Point place) {
  constexpr double margin = 0.01;  // In pixels: what lies on the frame is in it.
  return place.x >= area.x.low - margin && place.x <= area.x.high + margin &&
         place.y >= area.y.low - margin && place.y <= area.y.high + margin;
}

/// The part of a segment in the frame (Liang and Barsky, ACM Transactions on Graphics 3, 1984).
std::optional<std::pair<Point, Point>> clipped(Point from, Point to, const Rectangle& frame) {
  if (!std::isfinite(from.x + from.y + to.x + to.y)) return std::nullopt;
  if (contains(frame, from) && contains(frame, to)) return std::pair(from, to);
  // Measured from the nearer end, the crossings are accurate however far off the other one is.
  const bool is_reversed = distance(from, {}) > distance(to, {});
  if (is_reversed) std::swap(from, to);
  if (distance(from, {}) > 1e12) return std::nullopt;
  Range inside{0, 1};
  const auto narrow = [&](double start, double end, Range range) {
    if (start == end) return range.contains(start);
    const double low = (range.low - start) / (end - start);
    const double high = (range.high - start) / (end - start);
    inside = {std::max(inside.low, std::min(low, high)),
              std::min(inside.high, std::max(low, high))};
    return inside.low <= inside.high;
  };
  if (!narrow(from.x, to.x, frame.x) || !narrow(from.y, to.y, frame.y)) return std::nullopt;
  if (is_reversed) std::swap(inside.low, inside.high);
  return std::pair(between(from, to, inside.low), between(from, to, inside.high));
}

}  // namespace

double distance(Point a, Point b) { return std::hypot(a.x - b.x, a.y - b.y); }

Point between(Point a, Point b, double share) {
  return {std::lerp(a.x, b.x, share), std::lerp(a.y, b.y, share)};
}

Point Projection::place(Point value) const {
  return {frame.x.low + x.fraction(value.x) * frame.x.width(),
          frame.y.low + y.fraction(value.y) * frame.y.width()};
}

Point Projection::value(Point place) const {
  return {x.at((place.x - frame.x.low) / frame.x.width()),
          y.at((place.y - frame.y.low) / frame.y.width())};
}

bool Projection::shows(Point value) const { return contains(frame, place(value)); }

std::vector<Line> visible_lines(const std::vector<Point>& points, const Projection& projection,
                                double grain) {
  std::vector<Line> lines;
  bool is_open = false;
  for (std::size_t k = 1; k < points.size(); ++k) {
    const auto part =
        clipped(projection.place(points[k - 1]), projection.place(points[k]), projection.frame);
    if (part && !is_open) {
      lines.push_back(
          {projection.shows(points[k - 1]) ? points[k - 1] : projection.value(part->first)});
    }
    is_open = part && projection.shows(points[k]);
    if (!part) continue;
    const bool is_last = !is_open || k + 1 == points.size() || std::isnan(points[k + 1].y);
    if (is_last || distance(projection.place(lines.back().back()), part->second) >= grain)
      lines.back().push_back(is_open ? points[k] : projection.value(part->second));
  }
  return lines;
}

Line visible_points(const std::vector<Point>& points, const Projection& projection, double grain) {
  Line kept;
  for (const Point& point : points) {
    if (projection.shows(point) &&
        (kept.empty() || distance(projection.place(kept.back()), projection.place(point)) >= grain))
      kept.push_back(point);
  }
  return kept;
}

Line divided(const Line& line, const Projection& projection, double longest) {
  Line places{projection.place(line.front())};
  for (std::size_t k = 1; k < line.size(); ++k) {
    const Point from = places.back();
    const Point to = projection.place(line[k]);
    const double steps = std::ceil(distance(from, to) / longest);
    for (int step = 1; step <= steps; ++step) places.push_back(between(from, to, step / steps));
  }
  return places;
}

Line arrowhead_on(const Line& line, const Projection& projection) {
  std::vector<double> travelled{0};
  for (std::size_t k = 1; k < line.size(); ++k) {
    travelled.push_back(travelled.back() +
                        distance(projection.place(line[k - 1]), projection.place(line[k])));
  }
  if (travelled.back() < 30) return {};
  // A third of the way along, or sooner on a long spiral, whose later turns lie close.
  const double wanted = std::clamp(travelled.back() / 3, 20.0, 120.0);
  const auto k =
      static_cast<std::size_t>(std::ranges::lower_bound(travelled, wanted) - travelled.begin());
  const Point from = projection.place(line[k - 1]);
  const Point to = projection.place(line[k]);
  const auto corner = [&](double ahead, double aside) {
    const double length = travelled[k] - travelled[k - 1];
    const Point unit{(to.x - from.x) / length, (to.y - from.y) / length};
    ahead += wanted - travelled[k - 1];
    return Point{from.x + ahead * unit.x - aside * unit.y,
                 from.y + ahead * unit.y + aside * unit.x};
  };
  return {corner(6, 0), corner(-6, 4.5), corner(-6, -4.5)};
}

}  // namespace bifsweep::plot
