#include "tools/plot/drawing/layout.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/errors.hpp"
#include "tools/plot/drawing/legend.hpp"

namespace bifsweep::plot {
namespace {

constexpr double below_panel = 64;
constexpr double above_panel = 11;
constexpr double within_stack = 18;
constexpr double right_of_panel = 26;
constexpr double bar_width = 20;
constexpr double text_line = text_font * line_spacing;
constexpr double least_frame_edge = 36;
constexpr double narrow_frame = 160;  // Rather than make panels narrower, a row takes fewer.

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

/// Closer together on a low panel, rather than too few to read values from.
std::vector<Tick> vertical_ticks(const Scale& scale, double height) {
  std::vector<Tick> ticks;
  for (const double spacing : {50, 36, 24, 18}) {
    ticks = scale.ticks(height / spacing);
    const auto labelled =
        std::ranges::count_if(ticks, [](const Tick& tick) { return !tick.text.empty(); });
    if (labelled >= (spacing > 30 ? 3 : 2)) break;
  }
  return ticks;
}

std::size_t stack_count(const Figure& figure) { return figure.panels.size() / figure.stack.size(); }

std::size_t column_count(const Figure& figure) {
  const std::size_t count = stack_count(figure);
  if (figure.aspect < 0.3) return 1;
  if (figure.row_length > 1 && figure.row_length < count && figure.row_length <= 4)
    return figure.row_length;
  return count <= 3 ? count : count == 4 ? 2 : count <= 6 || count == 9 ? 3 : 4;
}

/// The stacks of panels as a grid, and the room that each needs around its frame.
class Grid {
 public:
  Grid(const Figure& figure, std::size_t columns)
      : figure_(&figure), columns_(columns), rows_((stack_count(figure) + columns - 1) / columns) {
    const double width = columns_ == 1 ? 680 : columns_ == 2 ? 500 : 440;
    frame_ = {width, width * figure.aspect};
    const std::size_t depth = figure.stack.size();
    for (std::size_t k = depth; k < figure.panels.size(); ++k) {
      if (figure.panels[k].y.label != figure.panels[k - depth].y.label) shares_y_labels_ = false;
    }
    set_margins();
  }

  Point size() const {
    return {label_room_ + static_cast<double>(columns_) * (left_ + frame_.x + right_of_panel),
            static_cast<double>(rows_) * (above_ + frame_.y + below_panel)};
  }
  Point frame() const { return frame_; }
  double least_edge() const {
    return std::min(frame_.x, row_height(std::ranges::min(figure_->stack)));
  }

  /// Without a height, the panels keep their shape.
  void fit(double width, std::optional<double> height) {
    // The frames decide the ticks and how text wraps, which decide the margins in turn.
    for (int round = 0; round < 3; ++round) {
      if (round > 0) set_margins();
      frame_.x = (width - label_room_) / static_cast<double>(columns_) - left_ - right_of_panel;
      frame_.y = height ? *height / static_cast<double>(rows_) - above_ - below_panel
                        : std::max(frame_.x * figure_->aspect, least_height());
    }
  }

  /// From the top left `corner`. Frames lie on whole pixels, so that rasters and rules stay sharp.
  std::vector<PanelPlace> fill(Point corner, double zoom) const {
    const auto snapped = [&](double length) { return std::round(length * zoom) / zoom; };
    const std::size_t depth = figure_->stack.size();
    std::vector<PanelPlace> places;
    for (std::size_t stack = 0; stack < stack_count(*figure_); ++stack) {
      const std::size_t row = stack / columns_;
      const double x =
          snapped(corner.x + label_room_ + left_ +
                  static_cast<double>(stack % columns_) * (left_ + frame_.x + right_of_panel));
      double top = corner.y - above_ - static_cast<double>(row) * (above_ + frame_.y + below_panel);
      double tick_room = 0;
      for (std::size_t k = stack * depth; k < (stack + 1) * depth; ++k) {
        const double height = row_height(figure_->stack[k % depth]);
        PanelPlace& place = places.emplace_back(text_around(k));
        place.frame = {{x, x + snapped(frame_.x)}, {snapped(top - height), snapped(top)}};
        top -= height + within_stack;
        tick_room = std::max(tick_room, widest(place.y_ticks));
      }
      for (std::size_t k = stack * depth; k < places.size(); ++k)
        places[k].y_label_at = x - tick_room - 34;
    }
    return places;
  }

 private:
  double gaps() const { return within_stack * static_cast<double>(figure_->stack.size() - 1); }
  double shares() const { return std::reduce(figure_->stack.begin(), figure_->stack.end()); }
  double row_height(double share) const { return (frame_.y - gaps()) * share / shares(); }
  double least_height() const {
    return gaps() + (least_frame_edge + 1) * shares() / std::ranges::min(figure_->stack);
  }

  /// A stack has one title above it, and one horizontal scale below.
  PanelPlace text_around(std::size_t index) const {
    const Panel& panel = figure_->panels[index];
    const std::size_t row = index % figure_->stack.size();
    const double height = row_height(figure_->stack[row]);
    PanelPlace place{.x_ticks = horizontal_ticks(panel.x, frame_.x),
                     .y_ticks = vertical_ticks(panel.y, height),
                     .y_label_lines = lines_of(panel.y.label, text_font, height + within_stack)};
    if (shares_y_labels_ && index / figure_->stack.size() % columns_ > 0)
      place.y_label_lines.clear();
    if (row == 0)
      place.title_lines = lines_of(panel.title, text_font, frame_.x + 2 * right_of_panel);
    if (row + 1 == figure_->stack.size()) {
      place.x_label = panel.x.label;
    } else {
      for (Tick& tick : place.x_ticks) tick.text.clear();
    }
    return place;
  }

  void set_margins() {
    double tick_room = 0;
    std::size_t label_lines = 1;
    std::size_t title_lines = 0;
    for (std::size_t k = 0; k < figure_->panels.size(); ++k) {
      const PanelPlace place = text_around(k);
      tick_room = std::max(tick_room, widest(place.y_ticks));
      label_lines = std::max(label_lines, place.y_label_lines.size());
      title_lines = std::max(title_lines, place.title_lines.size());
    }
    const double labels = 25 + static_cast<double>(label_lines) * text_line;
    label_room_ = shares_y_labels_ ? labels - 10 : 0;
    left_ = tick_room + labels - label_room_;
    above_ = above_panel + static_cast<double>(title_lines) * text_line;
  }

  const Figure* figure_;
  std::size_t columns_;
  std::size_t rows_;
  Point frame_;
  bool shares_y_labels_ = true;  ///< Whether those of the first column serve all.
  double label_room_ = 0;        ///< For those, if so.
  double left_ = 0;
  double above_ = 0;
};

/// Where the size of the text is fixed, a row may have room for fewer panels than usual.
Grid grid_within(const Figure& figure, double width, std::optional<double> height) {
  const auto fitted = [&](std::size_t columns) {
    Grid grid(figure, columns);
    grid.fit(width, height);
    return grid;
  };
  const auto size_of = [&](const Grid& grid) {
    return std::min(grid.frame().x, grid.frame().y / figure.aspect);
  };
  Grid best = fitted(column_count(figure));
  for (std::size_t columns = column_count(figure);
       --columns > 0 && best.frame().x < narrow_frame;) {
    if (const Grid grid = fitted(columns); size_of(grid) > size_of(best)) best = grid;
  }
  return best;
}

}  // namespace

Layout lay_out(const Figure& figure, const Sheet& sheet) {
  Grid grid(figure, column_count(figure));
  Layout layout{.zoom = sheet.zoom.value_or(1)};
  double beside = 0;
  const auto place_bar = [&] {
    if (!figure.bar) return;
    layout.bar_label_lines = lines_of(figure.bar->label, text_font, grid.frame().y + below_panel);
    beside = bar_width + widest(figure.bar->ticks) + 22 +
             static_cast<double>(layout.bar_label_lines.size()) * text_line;
  };
  double foot = 0;
  double head = 0;
  const auto place_text = [&] {
    layout.title_lines = lines_of(figure.title, title_font, layout.size.x - 2 * figure_border);
    foot = figure_border + place_legend(figure, layout);
    head =
        figure_border + static_cast<double>(layout.title_lines.size()) * title_font * line_spacing;
  };
  place_bar();
  layout.size.x = std::round(grid.size().x + beside + 2 * figure_border);
  place_text();
  if (sheet.width) {
    if (!sheet.zoom) {
      layout.zoom = std::min(*sheet.width / layout.size.x,
                             sheet.height.value_or(infinity) / (grid.size().y + foot + head));
    }
    layout.size.x = *sheet.width / layout.zoom;
    place_text();
    const auto height =
        sheet.height ? std::optional(*sheet.height / layout.zoom - foot - head) : std::nullopt;
    if (sheet.zoom) grid = grid_within(figure, layout.size.x - 2 * figure_border - beside, height);
    place_bar();
    grid.fit(layout.size.x - 2 * figure_border - beside, height);
  }
  if (sheet.zoom && grid.least_edge() < least_frame_edge) {
    throw InputError(
        "--size: the text leaves no room for the panels; give a larger size, a width alone, a "
        "smaller --font-size, or fewer panels with --scheme or --at");
  }
  layout.size.y =
      sheet.height ? *sheet.height / layout.zoom : std::ceil(grid.size().y + foot + head);
  layout.panels = grid.fill({figure_border, layout.size.y - head}, layout.zoom);
  const double right = layout.size.x - figure_border - beside;
  layout.bar = {
      {right, right + bar_width},
      {layout.panels[figure.stack.size() - 1].frame.y.low, layout.panels[0].frame.y.high}};
  return layout;
}

}  // namespace bifsweep::plot
