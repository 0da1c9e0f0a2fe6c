// The step sizes at which schemes go wrong.

#include <algorithm>
#include <array>
#include <cmath>

#include "tools/plot/data/limits.hpp"
#include "tools/plot/kinds/kinds.hpp"
#include "tools/plot/kinds/maps.hpp"
#include "tools/plot/kinds/panels.hpp"
#include "tools/plot/kinds/styles.hpp"

namespace bifsweep::plot {
namespace {

struct Check {
  const char* dataset;
  const char* label;
};

constexpr std::array checks{
    Check{"dt_stability", "stability differs"},   Check{"dt_oscillation", "false oscillation"},
    Check{"dt_spurious", "spurious fixed point"}, Check{"dt_negative", "goes negative"},
    Check{"dt_outcome", "wrong outcome"},         Check{"dt_conservation", "total not kept"}};

/// The last is made only of a model that has a total to keep.
std::size_t check_count(const Source& source) {
  return checks.size() - (source.has("invariant") ? 0 : 1);
}

/// Thresholds often coincide, so each line is thinner than the one that it may lie on.
Style check_style(std::size_t check, bool has_markers) {
  constexpr std::array widths{6.0, 2.0, 3.6, 2.0, 1.6, 1.4};
  constexpr std::array sizes{14.0, 8.0, 9.0, 7.0, 6.0, 5.0};
  Style style = line_style(check, has_markers);
  style.dash = check % 2 == 0 ? Dash::solid : Dash::dashed;
  style.width = widths.at(check);
  style.size = sizes.at(check);
  return style;
}

std::string beyond_reach(const Source& source) {
  return "no failure up to dt = " + format_number(source.job().max_dt, 6);
}

std::vector<Point> threshold_line(const Source& source, const View& view, std::size_t axis,
                                  const std::string& dataset) {
  return points_along(source, view, axis, source.read(dataset, view));
}

void add_line(Curve curve, Panel& panel) {
  if (std::ranges::none_of(curve.points, [](Point point) { return std::isfinite(point.y); }))
    curve.label.clear();
  // A failure at every step is 0, and no part of the line.
  add_line_with_lone_points(std::move(curve), panel, 0);
}

/// Marks the foot of the panel where a threshold is 0 and the top where one is undecided, and says
/// so if it has none at all.
void explain_gaps(const Source& source, Panel& panel) {
  Curve always{"fails at every step", marker_style(black, Marker::wedge, 8)};
  bool never_fails = true;
  double row = 1;  // Each scheme's crosses have their own.
  for (Curve& curve : panel.curves) {
    const bool is_undecided = curve.style.marker == Marker::cross;
    if (is_undecided && !curve.points.empty()) row -= 0.025;
    for (Point& point : curve.points) {
      if (is_undecided) point.y = panel.y.at(row);
      if (point.y == 0) always.points.push_back({point.x, panel.y.at(0.015)});
      never_fails = never_fails && point.y == infinity;
    }
  }
  panel.curves.push_back(always);
  if (never_fails)
    panel.notes.push_back({{panel.x.at(0.1), panel.y.at(0.5)}, beyond_reach(source), true});
}

/// Marks the cells with an undecided threshold. The marks get their height in `explain_gaps`.
Curve undecided_cells(const Source& source, const View& view, std::size_t axis) {
  Curve marks{"undecided", marker_style(grey, Marker::cross, 9)};
  if (source.request().together) {
    marks.label = source.label(view.scheme) + ", undecided";
    marks.style.colour = scheme_style(source, view.scheme, false).colour;
  }
  for (const Point& point : threshold_line(source, view, axis, "dt_safe")) {
    if (std::isnan(point.y)) marks.points.push_back({point.x, not_a_number});
  }
  return marks;
}

Figure threshold_curves(const Source& source) {
  const std::size_t axis = source.leading_axes(1).front();
  const Scale x = source.axis_scale(axis, source.request().x);
  const bool together = source.request().together;
  Figure figure;
  for (View view : source.views({axis})) {
    source.spread(view, axis, x, most_curve_cells);
    Panel& panel = figure.panels[panel_for(source, view, figure)];
    panel.x = x;
    const bool has_markers = view.cell_count() <= most_marked_cells;
    if (together) {
      add_line({source.label(view.scheme), scheme_style(source, view.scheme, has_markers),
                threshold_line(source, view, axis, "dt_safe")},
               panel);
    }
    for (std::size_t k = 0; k < check_count(source) && !together; ++k) {
      add_line({checks[k].label, check_style(k, has_markers),
                threshold_line(source, view, axis, checks[k].dataset)},
               panel);
    }
    panel.curves.push_back(undecided_cells(source, view, axis));
  }
  share_heights(figure, source.request().y, together ? "largest safe dt" : "least dt that fails",
                {}, true);
  for (Panel& panel : figure.panels) explain_gaps(source, panel);
  return figure;
}

/// A row for each scheme, with a mark for each threshold.
Figure threshold_rows(const Source& source) {
  const std::vector<View> views = source.views({});
  const auto count = static_cast<double>(views.size());
  Panel panel{.y = {.range = {-count + 0.5, 0.5}}};
  std::vector<double> steps;
  for (std::size_t k = 0; k < check_count(source); ++k) {
    const Style style = line_style(k, true);
    Curve marks{checks[k].label, marker_style(style.colour, style.marker, 12)};
    for (double row = 0.28 - 0.12 * static_cast<double>(k); const View& view : views) {
      steps.push_back(source.read(checks[k].dataset, view).at(0));
      if (std::isfinite(steps.back())) marks.points.push_back({steps.back(), row});
      --row;
    }
    panel.curves.push_back(marks);
  }
  panel.x = fitted_scale(source.request().x, "least dt that fails", steps, true);
  for (Curve& marks : panel.curves) {
    for (Point& point : marks.points) {
      if (point.x == 0)
        panel.notes.push_back(
            {{point.x = panel.x.at(0.01), std::round(point.y)}, "at every step", true});
    }
  }
  for (double row = 0; const View& view : views) {
    const double safe = source.read("dt_safe", view).at(0);
    panel.y.named_ticks.push_back(
        {row, source.label(view.scheme) + (std::isnan(safe) ? " (undecided)" : "")});
    if (safe == infinity)
      panel.notes.push_back({{panel.x.at(0.01), row}, beyond_reach(source), true});
    add_rule(panel, row-- - 0.5);
  }
  return {.panels = {panel}, .aspect = std::clamp(0.12 * count, 0.2, 1.2)};
}

Figure safe_step_map(const Source& source) {
  const CellMaps maps(source, 1, [&](const View& view) { return source.read("dt_safe", view); });
  const std::vector<double> steps = maps.sample();
  const Scale scale = fitted_scale(source.request().colour, "largest safe dt", steps, true);
  Figure figure = maps.continuous([scale](double step) {
    return step == infinity   ? white
           : std::isnan(step) ? grey
           : step == 0        ? vermilion
                              : sequential_colour(scale.fraction(step));
  });
  figure.bar = sequential_bar(scale);
  figure.legend = {swatch(beyond_reach(source), white), swatch("fails at every step", vermilion),
                   swatch("undecided", grey)};
  return figure;
}

}  // namespace

Figure audit_plot(const Source& source) {
  source.require("dt_safe", "audit");
  if (source.free_axes().empty()) return threshold_rows(source);
  return spans_a_plane(source) ? safe_step_map(source) : threshold_curves(source);
}

void add_critical_steps(const Source& audit, const Source& base, Figure& figure) {
  const std::size_t axis = audit.leading_axes(1).front();
  const std::string name = audit.axis_scale(axis, {}).label;
  const std::vector<View> views = audit.views({axis});
  bool is_drawn = false;
  for (Panel& panel : figure.panels) {
    const bool is_upright = panel.x.label == name && panel.y.label == "dt";
    if ((!is_upright && (panel.x.label != "dt" || panel.y.label != name)) ||
        views.back().facet > 0) {
      audit.refuse("to lie over " + base.file().path() + ", it must have one axis, and that file " +
                   "a map over it and dt");
    }
    for (View view : views) {
      if (audit.label(view.scheme) != panel.scheme) continue;
      audit.spread(view, {axis}, most_curve_cells);
      // The solved curve takes the place of the one traced between cells.
      panel.curves = {{"critical step",
                       {black, Dash::solid, 2.4},
                       threshold_line(audit, view, axis, "dt_stability")}};
      for (Point& point : panel.curves.back().points)
        point = is_upright ? point : Point{point.y, point.x};
      is_drawn = true;
    }
  }
  if (!is_drawn) audit.refuse("it has none of the schemes of " + base.file().path());
}

}  // namespace bifsweep::plot
