#include "tools/plot/drawing/clipping.hpp"

#include <algorithm>
#include <cmath>

namespace bifsweep::plot {
namespace {

double distance(Point a, Point b) { return std::hypot(a.x - b.x, a.y - b.y); }

Point between(Point a, Point b, double share) {
  return {std::lerp(a.x, b.x, share), std::lerp(a.y, b.y, share)};
}

bool contains(const Rectangle& area, Point place, double margin = 0.01) {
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

/// Places a few pixels apart along all that the panel draws.
std::vector<Point> inked_places(const Panel& panel, const Projection& projection) {
  std::vector<Point> places;
  for (const Curve& curve : panel.curves) {
    for (const Point& point : visible_points(curve.points, projection, 4))
      places.push_back(projection.place(point));
    if (curve.style.dash == Dash::none) continue;
    for (const Line& line : visible_lines(curve.points, projection, 4)) {
      for (std::size_t k = 1; k < line.size(); ++k) {
        const Point from = projection.place(line[k - 1]);
        const Point to = projection.place(line[k]);
        const int steps = static_cast<int>(distance(from, to) / 4);
        for (int step = 1; step < steps; ++step)
          places.push_back(between(from, to, static_cast<double>(step) / steps));
      }
    }
  }
  return places;
}

bool overlap(const Rectangle& a, const Rectangle& b) {
  return a.x.low < b.x.high && b.x.low < a.x.high && a.y.low < b.y.high && b.y.low < a.y.high;
}

}  // namespace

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

std::vector<Note> place_notes(const Panel& panel, const Projection& projection) {
  if (panel.notes.empty()) return {};
  const std::vector<Point> ink = inked_places(panel, projection);
  std::vector<Rectangle> taken;
  std::vector<Note> placed;
  for (const Note& note : panel.notes) {
    if (!projection.shows(note.at)) continue;
    const Point at = projection.place(note.at);
    const Point half{text_width(note.text, note_font) / 2 + 2, note_font / 2 + 1};
    std::optional<Rectangle> best;
    std::ptrdiff_t least_ink = 8;
    for (const Point side :
         {Point{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {-1, 1}, {1, -1}, {1, 1}, {-1, -1}}) {
      const double clearance = side.x != 0 && side.y != 0 ? 5 : 9;
      const Point centre{at.x + side.x * (half.x + clearance),
                         at.y + side.y * (half.y + clearance)};
      const Rectangle box{{centre.x - half.x, centre.x + half.x},
                          {centre.y - half.y, centre.y + half.y}};
      if (!contains(projection.frame, {box.x.low, box.y.low}) ||
          !contains(projection.frame, {box.x.high, box.y.high}) ||
          std::ranges::any_of(taken, [&](const Rectangle& other) { return overlap(box, other); }))
        continue;
      const auto count = std::ranges::count_if(ink, [&](Point p) { return contains(box, p); });
      if (count >= least_ink) continue;
      best = box;
      least_ink = count;
    }
    if (!best) continue;
    taken.push_back(*best);
    placed.push_back({{best->x.low + half.x, best->y.low + half.y}, note.text});
  }
  return placed;
}

}  // namespace bifsweep::plot
