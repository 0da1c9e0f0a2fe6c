#include "tools/plot/drawing/notes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace bifsweep::plot {
namespace {

/// From a point to its text, in pixels. All but the first get a leader.
constexpr std::array clearances{9.0, 22.0, 38.0, 56.0};
constexpr double marker_radius = 7;
/// Of 255. Black text is hard to read on what is darker.
constexpr double least_lightness = 150;

Rectangle around(Point centre, Point half) {
  return {{centre.x - half.x, centre.x + half.x}, {centre.y - half.y, centre.y + half.y}};
}

double lightness_of(Colour colour) {
  return 0.3 * (colour >> 16) + 0.59 * (colour >> 8 & 0xff) + 0.11 * (colour & 0xff);
}

/// The pixels of a frame that text must stay off.
class TakenPixels {
 public:
  explicit TakenPixels(const Rectangle& frame)
      : frame_(frame),
        width_(std::lround(frame.x.width()) + 1),
        is_taken_(width_ * (std::lround(frame.y.width()) + 1)) {}

  void take(const Rectangle& area) {
    visit(area, [&](std::size_t pixel) { is_taken_[pixel] = true; });
  }

  void take(const Curve& curve, const Projection& projection) {
    if (curve.style.marker != Marker::none) {
      const double radius = 0.55 * curve.style.size;
      for (const Point& point : visible_points(curve.points, projection, 1))
        take(around(projection.place(point), {radius, radius}));
    }
    if (curve.style.dash == Dash::none) return;
    const double radius = curve.style.width / 2;
    for (const Line& line : visible_lines(curve.points, projection, 1)) {
      for (const Point& place : divided(line, projection, 2)) take(around(place, {radius, radius}));
    }
  }

  /// Text may lie on an even, light area.
  void take(const Raster& raster) {
    for (std::size_t pixel = raster.width + 1; pixel < raster.pixels.size(); ++pixel) {
      const Colour colour = raster.pixels[pixel];
      if (colour == raster.pixels[pixel - 1] && colour == raster.pixels[pixel - raster.width] &&
          lightness_of(colour) >= least_lightness)
        continue;
      const auto share = [](std::size_t part, std::size_t whole) {
        return static_cast<double>(part) / static_cast<double>(whole);
      };
      take(around({frame_.x.low + frame_.x.width() * share(pixel % raster.width, raster.width),
                   frame_.y.low + frame_.y.width() * share(pixel / raster.width, raster.height)},
                  {}));
    }
  }

  std::size_t count_in(const Rectangle& area) const {
    std::size_t count = 0;
    visit(area, [&](std::size_t pixel) { count += is_taken_[pixel] ? 1 : 0; });
    return count;
  }

 private:
  void visit(const Rectangle& area, const auto& see) const {
    const auto pixel = [](double place, Range edge) {
      return std::lround(std::clamp(place, edge.low, edge.high) - edge.low);
    };
    for (long y = pixel(area.y.low, frame_.y); y <= pixel(area.y.high, frame_.y); ++y) {
      for (long x = pixel(area.x.low, frame_.x); x <= pixel(area.x.high, frame_.x); ++x)
        see(y * width_ + x);
    }
  }

  Rectangle frame_;
  long width_;
  std::vector<bool> is_taken_;
};

/// The places in the frame where a note could go, the nearest first.
std::vector<PlacedNote> places_for(const Note& note, const Projection& projection) {
  const Point at = projection.place(note.at);
  const Point half{text_width(note.text, note_font) / 2 + 1, note_font / 2 + 1};
  const Rectangle& frame = projection.frame;
  std::vector<PlacedNote> places;
  for (const double clearance : clearances) {
    for (const Point side :
         {Point{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {-1, 1}, {1, -1}, {1, 1}, {-1, -1}}) {
      const double reach = side.x != 0 && side.y != 0 ? 0.85 * clearance : clearance;
      const Point edge{at.x + side.x * reach, at.y + side.y * reach};
      const Rectangle box = around({edge.x + side.x * half.x, edge.y + side.y * half.y}, half);
      if (box.x.low < frame.x.low || box.x.high > frame.x.high || box.y.low < frame.y.low ||
          box.y.high > frame.y.high)
        continue;
      places.push_back({note.text, box});
      if (clearance > clearances.front() && !note.is_essential)
        places.back().leader = {between(at, edge, marker_radius / distance(at, edge)), edge};
    }
  }
  return places;
}

}  // namespace

std::vector<PlacedNote> place_notes(const Panel& panel, const Projection& projection,
                                    const Raster& raster) {
  if (panel.notes.empty()) return {};
  TakenPixels taken(projection.frame);
  taken.take(raster);
  for (const Curve& curve : panel.curves) taken.take(curve, projection);
  // A leader that ran along a line or through text would point at nothing.
  const auto cost = [&](const PlacedNote& place) {
    const bool is_lost =
        !place.leader.empty() &&
        taken.count_in(around(between(place.leader[0], place.leader[1], 0.6), {1, 1})) > 0;
    return taken.count_in(place.box) + (is_lost ? 1 : 0);
  };
  std::vector<PlacedNote> placed;
  for (const Note& note : panel.notes) {
    if (!projection.shows(note.at)) continue;
    const std::vector<PlacedNote> places = places_for(note, projection);
    const auto best = std::ranges::min_element(places, {}, cost);
    if (best == places.end() || (cost(*best) > 0 && !note.is_essential)) continue;
    taken.take(best->box);
    if (!best->leader.empty())
      taken.take({"", {}, {projection.value(best->leader[0]), projection.value(best->leader[1])}},
                 projection);
    placed.push_back(*best);
  }
  return placed;
}

}  // namespace bifsweep::plot
