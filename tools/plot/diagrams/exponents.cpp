#include "tools/plot/diagrams/exponents.hpp"

#include <algorithm>
#include <cmath>

#include "tools/plot/data/limits.hpp"
#include "tools/plot/diagrams/ink.hpp"
#include "tools/plot/kinds/panels.hpp"
#include "tools/plot/kinds/styles.hpp"

namespace bifsweep::plot {
namespace {

constexpr std::size_t most_exponent_cells = 4000;
constexpr double flattening_factor = 6;
constexpr const char* largest_label = "largest Lyapunov exponent";

/// Adds what a scale must hold of them: an exponent plunges without bound at a superstable cycle.
void add_reach(const std::vector<double>& exponents, std::vector<double>& heights) {
  const double low = quantile(exponents, 0.1);
  const double high = quantile(exponents, 1);
  heights.insert(heights.end(), {high, std::max(quantile(exponents, 0), low - 0.6 * (high - low))});
}

/// Once the panel has its scales.
void add_exponent(const Source& source, const View& view, std::size_t axis,
                  const std::vector<double>& exponents, Curve curve, Panel& panel) {
  curve.style.width = 1.4;
  curve.points = points_along(source, view, axis, exponents);
  for (Point& point : curve.points) {
    if (point.y == -infinity) point.y = panel.y.at(-10);
  }
  panel.curves.push_back(std::move(curve));
}

/// The heights for the scale of each row, and the number of exponents in the first.
std::pair<std::vector<std::vector<double>>, std::size_t> exponent_rows(
    const Source& source, const std::vector<View>& views, std::size_t modes) {
  std::vector<std::vector<double>> rows{{0}};
  std::size_t in_first = modes;
  for (std::size_t mode = 0; mode < modes; ++mode) {
    std::vector<double> heights;
    for (const View& view : views) add_reach(source.read("lyapunov", view, {{mode}}), heights);
    const double reach = quantile(rows[0], 1) - quantile(rows[0], 0);
    if (mode > 0 && rows.size() == 1 && !source.request().y.limits &&
        -quantile(heights, 0) > flattening_factor * reach) {
      rows.emplace_back();
      in_first = mode;
    }
    rows.back().insert(rows.back().end(), heights.begin(), heights.end());
  }
  return {rows, in_first};
}

}  // namespace

void add_exponent_row(const Diagram& diagram, Figure& figure) {
  const Source& source = diagram.source();
  const std::vector<View> views =
      diagram.views(diagram.has_starts() ? most_curve_cells : most_exponent_cells);
  const Scale y = fitted_scale({}, largest_label, exponent_rows(source, views, 1).first[0]);
  for (std::size_t k = 0; k < views.size(); ++k) {
    Panel& panel = figure.panels[(k + 1) * figure.stack.size() - 1] = diagram.panel(views[k]);
    panel.y = y;
    const std::vector<double> exponents = source.read("lyapunov", views[k], {{0}});
    if (diagram.has_starts()) {
      panel.paint = summary_painter(diagram, views[k], {exponents});
    } else {
      add_exponent(source, views[k], diagram.axis(), exponents,
                   {"", line_style(0, exponents.size() <= most_marked_cells)}, panel);
    }
    mark_missing(source, views[k], diagram.axis(), exponents, no_derivative(), panel);
    add_rule(panel, 0);
  }
}

Figure exponent_curves(const Source& source) {
  const std::size_t axis = source.leading_axes(1).front();
  const Scale x = source.axis_scale(axis, source.request().x);
  const bool together = source.request().together;
  const std::size_t modes = together ? 1 : std::min(source.size_of("mode"), line_colour_count);
  std::vector<View> views = source.views({axis});
  for (View& view : views) source.spread(view, axis, x, most_exponent_cells);
  const auto [rows, in_first] = exponent_rows(source, views, modes);

  Figure figure;
  for (const View& view : views) {
    const std::size_t first = panel_for(source, view, figure, rows.size());
    const bool has_markers = view.cell_count() <= most_marked_cells;
    for (std::size_t mode = 0; mode < modes; ++mode) {
      const std::size_t row = mode < in_first ? 0 : 1;
      Panel& panel = figure.panels[first + row];
      panel.x = x;
      panel.y = fitted_scale(source.request().y, together ? largest_label : "Lyapunov exponent",
                             rows[row]);
      Curve curve{source.label(view.scheme), scheme_style(source, view.scheme, has_markers)};
      if (!together) {
        curve = {modes > 1 ? "exponent " + std::to_string(mode + 1) : "",
                 line_style(mode, has_markers)};
        curve.style.dash = Dash::solid;
      }
      const std::vector<double> exponents = source.read("lyapunov", view, {{mode}});
      add_exponent(source, view, axis, exponents, curve, panel);
      if (mode == 0) mark_missing(source, view, axis, exponents, no_derivative(), panel);
    }
  }
  for (Panel& panel : figure.panels) add_rule(panel, 0);
  figure.aspect = figure.panels.size() > rows.size() ? 0.8 : 0.62;
  if (rows.size() > 1) {
    figure.stack = {1, 0.6};
    figure.row_length = source.schemes().size();
    figure.aspect *= 1.3;
  }
  return figure;
}

}  // namespace bifsweep::plot
