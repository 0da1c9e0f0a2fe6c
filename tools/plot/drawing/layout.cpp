#include "tools/plot/drawing/layout.hpp"

#include <algorithm>
#include <cmath>

namespace bifsweep::plot {
namespace {

constexpr double border = 12;
constexpr double below_panel = 64;
constexpr double above_titled_panel = 34;
constexpr double right_of_panel = 26;
constexpr double bar_room = 125;
constexpr double legend_row = 27;
constexpr double legend_gap = 26;
constexpr std::size_t most_title_lines = 8;

double widest(const std::vector<Tick>& ticks) {
  double width = 0;
  for (const Tick& tick : ticks) {
    const double markup = tick.text.ends_with('}') ? text_width("^{}", tick_font) : 0;
    width = std::max(width, text_width(tick.text, tick_font) - markup);
  }
  return width;
}

std::vector<Tick> horizontal_ticks(const Scale& scale, double width) {
  const double room = std::max(60.0, widest(scale.ticks(width / 60)) + 22);
  return scale.ticks(width / room);
}

std::size_t column_count(const Figure& figure) {
  const std::size_t count = figure.panels.size();
  if (figure.aspect < 0.3) return 1;
  if (figure.row_length > 1 && figure.row_length < count && figure.row_length <= 4)
    return figure.row_length;
  return count <= 3 ? count : count == 4 ? 2 : count <= 6 || count == 9 ? 3 : 4;
}

std::vector<std::string> wrapped(const std::string& text, double width) {
  std::vector<std::string> lines(text.empty() ? 0 : 1);
  for (const char character : text) {
    if (character == '\n') {
      lines.emplace_back();
      continue;
    }
    std::string& line = lines.back() += character;
    const std::size_t space = line.rfind(' ');
    if (space == std::string::npos || text_width(line, title_font) <= width) continue;
    std::string rest = line.substr(space + 1);
    line.erase(space);
    lines.push_back(std::move(rest));
  }
  if (lines.size() > most_title_lines) {
    lines.resize(most_title_lines);
    lines.back() += "…";
  }
  return lines;
}

/// A line may cross the panel between its points, so it always counts.
bool is_in_sight(const Curve& curve, const Panel& panel) {
  const Range inside{-1e-9, 1 + 1e-9};
  return std::ranges::any_of(curve.points, [&](Point point) {
    return curve.style.dash != Dash::none || (inside.contains(panel.x.fraction(point.x)) &&
                                              inside.contains(panel.y.fraction(point.y)));
  });
}

std::vector<LegendEntry> legend_of(const Figure& figure) {
  std::vector<LegendEntry> entries;
  const auto add = [&](const std::string& label, const Style& style) {
    if (!label.empty() && std::ranges::count(entries, label, &LegendEntry::label) == 0)
      entries.push_back({label, style});
  };
  for (const LegendEntry& entry : figure.legend) add(entry.label, entry.style);
  for (const bool are_lines : {true, false}) {
    for (const Panel& panel : figure.panels) {
      for (const Curve& curve : panel.curves) {
        if ((curve.style.dash != Dash::none) == are_lines && is_in_sight(curve, panel))
          add(curve.label, curve.style);
      }
    }
  }
  // Whichever was drawn first, "stable" is read first.
  const auto stable = std::ranges::find(entries, "stable", &LegendEntry::label);
  const auto unstable = std::ranges::find(entries, "unstable", &LegendEntry::label);
  if (unstable < stable && stable != entries.end()) std::rotate(unstable, stable, stable + 1);
  return entries;
}

/// Sets the entries in centred rows at the foot of the figure, and returns the height they take.
double place_legend(const Figure& figure, Layout& layout) {
  layout.legend.clear();
  std::vector<double> row_widths;
  for (const LegendEntry& entry : legend_of(figure)) {
    const double width = sample_width(entry.style) + 8 + text_width(entry.label, tick_font);
    if (row_widths.empty() || row_widths.back() + width > layout.size.x - 2 * border)
      row_widths.push_back(0);
    layout.legend.push_back({entry, {row_widths.back(), static_cast<double>(row_widths.size())}});
    row_widths.back() += width + legend_gap;
  }
  const auto rows = static_cast<double>(row_widths.size());
  for (auto& [entry, at] : layout.legend) {
    const double width = row_widths[static_cast<std::size_t>(at.y) - 1] - legend_gap;
    at = {at.x + (layout.size.x - width) / 2, border + (rows - at.y + 0.5) * legend_row};
  }
  return rows * legend_row;
}

/// The panels as a grid, and the room that each needs around its frame.
class Grid {
 public:
  explicit Grid(const Figure& figure)
      : figure_(figure),
        columns_(column_count(figure)),
        rows_((figure.panels.size() + columns_ - 1) / columns_) {
    const double width = columns_ == 1 ? 680 : columns_ == 2 ? 500 : 440;
    frame_ = {width, width * figure.aspect};
    for (const Panel& panel : figure.panels) {
      left_ = std::max(left_, widest(panel.y.ticks(frame_.y / 50)) + 48);
      if (!panel.title.empty()) above_ = above_titled_panel;
    }
  }

  Point size() const {
    return {static_cast<double>(columns_) * (left_ + frame_.x + right_of_panel),
            static_cast<double>(rows_) * (above_ + frame_.y + below_panel)};
  }

  /// Frames lie on whole pixels, so that rasters and rules stay sharp.
  std::vector<PanelPlace> fill(const Rectangle& room, double zoom) const {
    const auto snapped = [&](double length) { return std::round(length * zoom) / zoom; };
    const Point cell{room.x.width() / static_cast<double>(columns_),
                     room.y.width() / static_cast<double>(rows_)};
    const Point frame{snapped(cell.x - left_ - right_of_panel),
                      snapped(cell.y - above_ - below_panel)};
    std::vector<PanelPlace> places;
    for (const Panel& panel : figure_.panels) {
      const std::size_t row = places.size() / columns_;
      const std::size_t column = places.size() % columns_;
      const double x = snapped(room.x.low + static_cast<double>(column) * cell.x + left_);
      const double y = snapped(room.y.high - static_cast<double>(row + 1) * cell.y + below_panel);
      const std::vector<Tick> y_ticks = panel.y.ticks(frame.y / 50);
      places.push_back({{{x, x + frame.x}, {y, y + frame.y}},
                        horizontal_ticks(panel.x, frame.x),
                        y_ticks,
                        x - std::min(widest(y_ticks) + 34, left_ - 10)});
    }
    return places;
  }

 private:
  const Figure& figure_;
  std::size_t columns_;
  std::size_t rows_;
  Point frame_;
  double left_ = 0;
  double above_ = 10;
};

}  // namespace

double sample_width(const Style& style) {
  return style.dash != Dash::none ? 44 : style.marker == Marker::swatch ? 26 : 14;
}

double text_width(std::string_view text, double font) {
  double ems = 0;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    if ((byte & 0xc0) == 0x80) continue;
    const bool is_narrow =
        std::string_view(" iljtfr.,:;'()|-").find(character) != std::string::npos;
    const bool is_wide =
        byte > 0x7f || std::string_view("mwMW=+@%").find(character) != std::string::npos;
    ems += is_narrow ? 0.35 : is_wide ? 0.88 : 0.63;
  }
  return ems * font;
}

Layout lay_out(const Figure& figure, std::optional<Point> pixels) {
  const Grid grid(figure);
  const double beside = figure.bar ? bar_room : 0;
  Layout layout{.size = {std::round(grid.size().x + beside + 2 * border), 0}};
  double foot = 0;
  double head = 0;
  const auto place_text = [&] {
    layout.title_lines = wrapped(figure.title, layout.size.x - 2 * border);
    foot = border + place_legend(figure, layout);
    head = border + static_cast<double>(layout.title_lines.size()) * title_font * line_spacing;
  };
  place_text();
  layout.size.y = std::round(grid.size().y + foot + head);
  if (pixels) {
    layout.zoom = std::min(pixels->x / layout.size.x, pixels->y / layout.size.y);
    layout.size = {pixels->x / layout.zoom, pixels->y / layout.zoom};
    place_text();
  }
  const double right = layout.size.x - border - beside;
  layout.panels = grid.fill({{border, right}, {foot, layout.size.y - head}}, layout.zoom);
  layout.bar = {{right, right + 20}, layout.panels.front().frame.y};
  return layout;
}

}  // namespace bifsweep::plot
