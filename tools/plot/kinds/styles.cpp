#include "tools/plot/kinds/styles.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "models/text.hpp"
#include "tools/plot/data/limits.hpp"

namespace bifsweep::plot {

LegendEntry failure_entry(double status) {
  return status == diverged    ? swatch("diverged", grey)
         : status == undefined ? swatch("undefined", dark_grey)
                               : swatch("not computed", pale_grey);
}

std::string state_text(std::span<const double> state, const Job& job) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < std::min<std::size_t>(state.size(), 3); ++i) {
    const bool is_zero = std::abs(state[i]) < 1e-15 * job.box.at(i).width();
    parts.push_back(is_zero ? "0" : format_number(state[i], 4));
  }
  if (state.size() > 3) parts.emplace_back("…");
  return state.size() == 1 ? parts.front() : "(" + listed(parts) + ")";
}

Style line_style(std::size_t index, bool has_markers) {
  constexpr std::array dashes{Dash::solid, Dash::dashed, Dash::dash_dot, Dash::dotted};
  constexpr std::array markers{Marker::disc, Marker::square, Marker::triangle, Marker::diamond,
                               Marker::wedge};
  return {.colour = line_colour(index),
          .dash = dashes[index % dashes.size()],
          .width = has_markers ? 1.4 : 2.2,
          .marker = has_markers ? markers[index % markers.size()] : Marker::none,
          .size = 8};
}

Style scheme_style(const Source& source, std::size_t scheme, bool has_markers) {
  const auto is_exact = [&](std::size_t other) {
    return source.job().schemes[other].system.is_flow();
  };
  if (is_exact(scheme)) return {.colour = black, .width = 1.6};
  // By its place in the file, so that a scheme keeps its look whichever others are drawn.
  std::size_t index = 0;
  for (std::size_t other = 0; other < scheme; ++other) index += is_exact(other) ? 0 : 1;
  return line_style(index, has_markers);
}

Curve stability_line(double stability, Colour colour) {
  if (stability == 1) return {"stable", {colour, Dash::solid, 2.4}};
  if (stability == 0) return {"unstable", {colour, Dash::dashed, 1.7}};
  return {stability == 2 ? "non-hyperbolic" : "stability undefined", {colour, Dash::dotted, 2}};
}

Curve stability_marks(double stability, Colour colour, double size) {
  const Marker marker = stability == 1   ? Marker::disc
                        : stability == 0 ? Marker::ring
                        : stability == 2 ? Marker::diamond
                                         : Marker::cross;
  return {stability_line(stability, colour).label, marker_style(colour, marker, size)};
}

Curve& shared_curve(Panel& panel, const Curve& curve) {
  const auto found = std::ranges::find_if(panel.curves, [&](const Curve& other) {
    return other.label == curve.label && other.style == curve.style;
  });
  return found != panel.curves.end() ? *found : panel.curves.emplace_back(curve);
}

void add_segment(Curve& curve, Point from, Point to) {
  std::vector<Point>& line = curve.points;
  if (line.empty() || line.back().x != from.x || line.back().y != from.y)
    line.insert(line.end(), {gap, from});
  line.push_back(to);
}

std::vector<double> heights_in(const Panel& panel) {
  std::vector<double> heights;
  for (const Curve& curve : panel.curves) {
    for (const Point& point : curve.points) {
      if (Range{-1e-9, 1 + 1e-9}.contains(panel.x.fraction(point.x))) heights.push_back(point.y);
    }
  }
  return heights;
}

void share_heights(Figure& figure, const ScaleRequest& wanted, const std::string& label,
                   std::vector<double> also, bool is_log) {
  for (const Panel& panel : figure.panels) {
    const std::vector<double> heights = heights_in(panel);
    also.insert(also.end(), heights.begin(), heights.end());
  }
  const Scale scale = fitted_scale(wanted, label, also, is_log);
  for (Panel& panel : figure.panels) panel.y = scale;
}

void add_rule(Panel& panel, double height) {
  panel.curves.insert(
      panel.curves.begin(),
      {"", {grey, Dash::solid, 1}, {{panel.x.range.low, height}, {panel.x.range.high, height}}});
}

std::vector<std::pair<double, std::size_t>> along(const Source& source, const View& view,
                                                  std::size_t axis) {
  std::vector<std::pair<double, std::size_t>> values;
  for (const std::size_t cell : view.cells[axis])
    values.emplace_back(source.job().axes[axis].at(cell), values.size());
  std::ranges::sort(values);
  return values;
}

std::size_t panel_for(const Source& source, const View& view, Figure& figure, std::size_t copies) {
  const bool together = source.request().together;
  figure.row_length = copies > 1 || together ? copies : source.schemes().size();
  if (!together || figure.panels.size() <= view.facet * copies) {
    figure.panels.resize(figure.panels.size() + copies,
                         {source.title_of(view), together ? "" : source.label(view.scheme)});
  }
  return figure.panels.size() - copies;
}

}  // namespace bifsweep::plot
