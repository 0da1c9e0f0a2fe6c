// Branches and bifurcation points against one parameter, and their curves over two.

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "engine/continuation/tracing/results.hpp"
#include "engine/errors.hpp"
#include "tools/plot/data/limits.hpp"
#include "tools/plot/data/quantities.hpp"
#include "tools/plot/kinds/boundaries.hpp"
#include "tools/plot/kinds/diagram_table.hpp"
#include "tools/plot/kinds/kinds.hpp"
#include "tools/plot/kinds/panels.hpp"
#include "tools/plot/kinds/styles.hpp"

namespace bifsweep::plot {
namespace {

/// More points than this are named in the legend alone.
constexpr std::size_t most_noted_points = 16;
constexpr double boundary_paleness = 0.5;

void add_branch_lines(const Source& source, std::size_t scheme, const DiagramPlane& plane, Ink ink,
                      Panel& panel) {
  const DiagramTable table(source, "branch", plane);
  const Boundaries boundaries(source.job().model, table.numbers("state"));
  const std::vector<double> stability = table.numbers("stability");
  const std::vector<double> period = table.numbers("period");
  for (const std::size_t row : table.segments_of(scheme)) {
    const auto doublings = static_cast<std::size_t>(std::log2(std::max(period[row], 1.0)));
    // A bifurcation point is a node of its own, and says nothing about the segments beside it.
    Curve curve = stability_line(stability[row] == 2 ? stability[row - 1] : stability[row],
                                 ink.value_or(doublings == 0 ? black : area_colour(doublings - 1)));
    const std::string boundary = boundaries.between(row - 1, row);
    if (ink && !boundary.empty()) {
      curve.label = "boundary, " + curve.label;
      curve.style.colour = blend(*ink, white, boundary_paleness);
    } else if (doublings > 0 && !ink) {
      curve.label = curve.label == "stable" ? "period " + format_number(period[row]) : "";
    } else {
      put_on_boundary(curve, boundary);
    }
    if (source.request().together) curve.label = source.label(scheme) + ", " + curve.label;
    curve.is_branch = !source.request().together;
    if (ink && panel.paint) curve.style.width = 1.6;
    add_segment(shared_curve(panel, curve), table.at(row - 1), table.at(row));
  }
}

void add_curves(const Source& source, std::size_t scheme, const DiagramPlane& plane, Ink ink,
                Panel& panel) {
  const DiagramTable table(source, "curve", plane);
  const Boundaries boundaries(source.job().model, table.numbers("state"));
  const std::vector<double> period = table.numbers("period");
  const std::vector<std::string> type = table.texts("type");
  const std::vector<double> id = table.numbers("id");
  const std::vector<double> times =
      source.has("curve_time") ? table.numbers("time") : std::vector<double>();
  std::map<std::pair<double, std::string>, std::vector<Point>> on_boundaries;
  for (const std::size_t row : table.segments_of(scheme)) {
    const TypeLook& look = look_of(type.at(row));
    Curve curve{look.name, {ink.value_or(look.colour), look.dash, period[row] > 1 ? 1.2 : 2.2}};
    const bool is_of_orbits = !times.empty() && !std::isnan(times[row]);
    if (period[row] > 1) curve.label += is_of_orbits ? " of a doubled cycle" : " of a cycle";
    // Where branches cross, the interior meets the boundary; other curves there concern it alone.
    const std::string boundary = boundaries.between(row - 1, row);
    if (!boundary.empty() && look.dash != Dash::dotted) {
      curve.label += " on a boundary";
      curve.style = {ink.value_or(blend(grey, dark_grey, 0.5)), look.dash, 1.5};
      on_boundaries[{id[row], boundary}].push_back(table.at(row));
    }
    if (source.request().together) curve.label = source.label(scheme) + ", " + curve.label;
    add_segment(shared_curve(panel, curve), table.at(row - 1), table.at(row));
  }
  for (const auto& [curve, points] : on_boundaries)
    panel.notes.push_back({points[2 * points.size() / 3], curve.second});
}

void add_points(const Source& source, std::size_t scheme, const DiagramPlane& plane, Panel& panel) {
  const DiagramTable table(source, "bifurcation", plane);
  const std::vector<std::string> type = table.texts("type");
  for (const std::size_t row : table.rows_of(scheme)) {
    const TypeLook& look = look_of(type.at(row));
    const Point at = table.at(row);
    shared_curve(panel, {look.name, marker_style(look.colour, look.marker)}).points.push_back(at);
    const bool is_noted = std::ranges::any_of(panel.notes, [&](const Note& note) {
      return note.text == look.name &&
             std::abs(panel.x.fraction(note.at.x) - panel.x.fraction(at.x)) < 1e-6 &&
             std::abs(note.at.y - at.y) <= 1e-6 * std::abs(at.y) + 1e-12;
    });
    if (!is_noted && table.rows_of(scheme).size() <= most_noted_points)
      panel.notes.push_back({at, look.name});
  }
}

void add_loose_ends(const Source& source, std::size_t scheme, const DiagramPlane& plane,
                    Panel& panel) {
  for (const char* name : {"branch", "curve"}) {
    mark_loose_ends(DiagramTable(source, name, plane), scheme, panel);
  }
}

void add_scheme(const Source& source, std::size_t scheme, const DiagramPlane& plane, Ink ink,
                Panel& panel) {
  add_branch_lines(source, scheme, plane, ink, panel);
  add_cycle_lines(source, scheme, plane, ink, panel);
  add_curves(source, scheme, plane, ink, panel);
  add_points(source, scheme, plane, panel);
  add_loose_ends(source, scheme, plane, panel);
}

/// The file's coordinate that a scale of another file's figure shows.
std::optional<Coordinate> coordinate_named(const Job& job, const std::string& label) {
  for (std::size_t axis = 0; axis < job.axes.size(); ++axis) {
    if (job.axes[axis].name == label) return Coordinate{"parameter", axis};
  }
  for (std::size_t i = 0; i < job.start.size() && job.axes.size() == 1; ++i) {
    const std::string& name = job.model.variables[i].name;
    if (label == name || label == "maxima of " + name || label == "minima of " + name)
      return Coordinate{"state", i};
  }
  return std::nullopt;
}

/// The panel's own scheme, or else the equation's.
std::optional<std::size_t> scheme_for(const Job& job, const Panel& panel) {
  for (const std::string& label : {panel.scheme, std::string("ode")}) {
    const auto found = std::ranges::find(job.schemes, label, &Scheme::label);
    if (found != job.schemes.end()) return found - job.schemes.begin();
  }
  return std::nullopt;
}

/// Makes room for the branches that run near what the panels show already.
void widen(Figure& figure) {
  std::vector<Panel>& panels = figure.panels;
  std::vector<Range> ranges;
  for (const Panel& panel : panels) {
    Range shown{0, 1};
    for (const Panel& other : panels) {
      if (other.y.range.low != panel.y.range.low || other.y.range.high != panel.y.range.high)
        continue;
      for (const double height : heights_in(other)) {
        const double place = panel.y.fraction(height);
        if (Range{-0.5, 1.5}.contains(place))
          shown = {std::min(shown.low, place - 0.03), std::max(shown.high, place + 0.03)};
      }
    }
    ranges.push_back({panel.y.at(shown.low), panel.y.at(shown.high)});
  }
  for (std::size_t k = 0; k < panels.size(); ++k) panels[k].y.range = ranges[k];
}

}  // namespace

void mark_loose_ends(const DiagramTable& table, std::size_t scheme, Panel& panel) {
  const std::vector<double> ends = table.numbers("end");
  for (const std::size_t row : table.rows_of(scheme)) {
    if (!is_failure(static_cast<continuation::End>(ends[row]))) continue;
    shared_curve(panel, {"not followed further", marker_style(black, Marker::cross, 14)})
        .points.push_back(table.at(row));
  }
}

Figure branch_diagram(const Source& source) {
  source.require("branch_id", "continue");
  const Indices axes = source.leading_axes(2);
  const Request& request = source.request();
  if (axes.size() == 2) refuse_variables(source);
  const Quantity variable = chosen_variables(source, 1).front();
  const DiagramPlane plane{
      Coordinate{"parameter", axes[0]},
      axes.size() == 2 ? Coordinate{"parameter", axes[1]} : Coordinate{"state", variable.index}};
  Figure figure;
  for (const View& view : source.views(axes)) {
    Panel& panel = figure.panels[panel_for(source, view, figure)];
    panel.x = source.axis_scale(axes[0], request.x);
    if (axes.size() == 2) panel.y = source.axis_scale(axes[1], request.y);
    add_scheme(source, view.scheme, plane,
               request.together ? Ink(scheme_style(source, view.scheme, false).colour) : Ink(),
               panel);
  }
  if (axes.size() == 1) share_heights(figure, request.y, variable.name);
  colour_boundaries(figure);
  figure.aspect = figure.panels.size() > 1 ? 0.9 : 0.7;
  return figure;
}

void add_branches(const Source& branches, const Source& base, Figure& figure) {
  const Job& job = branches.job();
  bool is_drawn = false;
  for (Panel& panel : figure.panels) {
    const auto x = coordinate_named(job, panel.x.label);
    const auto y = coordinate_named(job, panel.y.label);
    if (!y && (&panel - figure.panels.data()) % figure.stack.size() > 0)
      continue;  // A row of something else.
    if (!x || !y || x->dataset != std::string_view("parameter")) {
      branches.refuse("it cannot lie over this plot of " + base.file().path() +
                      ", which has other axes");
    }
    const auto scheme = scheme_for(job, panel);
    if (!scheme) continue;
    add_scheme(branches, *scheme, {*x, *y}, job.axes.size() == 2 ? black : vermilion, panel);
    if (branches.label(*scheme) != panel.scheme) panel.title += ", with the equation's branches";
    is_drawn = true;
  }
  if (!is_drawn) branches.refuse("it has neither ode nor a scheme of " + base.file().path());
  if (job.axes.size() == 1 && !base.request().y.limits) widen(figure);
}

}  // namespace bifsweep::plot
