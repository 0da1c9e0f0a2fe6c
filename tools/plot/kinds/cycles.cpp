// Branches of periodic orbits: their ranges, their periods and their shapes.

#include "engine/equilibria/stability/stability.hpp"
#include "tools/plot/data/limits.hpp"
#include "tools/plot/data/quantities.hpp"
#include "tools/plot/kinds/diagram_table.hpp"
#include "tools/plot/kinds/kinds.hpp"
#include "tools/plot/kinds/panels.hpp"
#include "tools/plot/kinds/styles.hpp"

namespace bifsweep::plot {
namespace {

/// Periods that span more than this factor get a logarithmic scale.
constexpr double widest_linear_span = 30;

/// The columns that say how a cycle is drawn.
struct CycleLooks {
  explicit CycleLooks(const Source& source)
      : stability(source.file().read("cycle_stability")),
        multiple(source.file().read("cycle_period")) {}

  /// For the segment that ends at `row`. A bifurcation point says nothing about those beside it.
  Curve line(std::size_t row, Ink ink) const {
    std::size_t judge = row;
    const auto is_critical = [&] {
      return stability[judge] == static_cast<double>(Stability::non_hyperbolic);
    };
    while (is_critical() && judge > 0 && judge + 2 > row) --judge;
    const auto doublings = static_cast<std::size_t>(std::log2(multiple[row]));
    Curve curve = stability_line(stability[judge], ink.value_or(line_colour(doublings)));
    curve.label +=
        multiple[row] > 1 && !ink ? " cycle, period " + format_number(multiple[row]) : " cycle";
    curve.is_branch = true;
    return curve;
  }

  std::vector<double> stability;
  std::vector<double> multiple;
};

void require_cycles(const Source& source) {
  source.require("cycle_id", "continue --cycles, with one range and a differential equation,");
}

Figure figure_of_panel(Panel panel) {
  Figure figure;
  figure.panels.push_back(std::move(panel));
  figure.aspect = 0.7;
  return figure;
}

}  // namespace

void add_cycle_lines(const Source& source, std::size_t scheme, const DiagramPlane& plane, Ink ink,
                     Panel& panel) {
  if (!source.has("cycle_id")) return;
  const CycleLooks cycles(source);
  for (const char* extreme : {"minimum", "maximum"}) {
    const DiagramTable table(source, "cycle", {plane[0], Coordinate{extreme, plane[1].index}});
    for (const std::size_t row : table.segments_of(scheme)) {
      add_segment(shared_curve(panel, cycles.line(row, ink)), table.at(row - 1), table.at(row));
    }
    mark_loose_ends(table, scheme, panel);
  }
}

Figure cycle_periods(const Source& source) {
  require_cycles(source);
  const ResultFile& file = source.file();
  const CycleLooks cycles(source);
  const std::vector<double> ids = file.read("cycle_id");
  const std::vector<double> parameters = file.read("cycle_parameter");
  const std::vector<double> times = file.read("cycle_time");
  Panel panel{.x = source.axis_scale(0, source.request().x)};
  for (std::size_t row = 1; row < ids.size(); ++row) {
    if (ids[row] != ids[row - 1]) continue;
    add_segment(shared_curve(panel, cycles.line(row, {})), {parameters[row - 1], times[row - 1]},
                {parameters[row], times[row]});
  }
  const std::vector<std::string> types = file.read_text("bifurcation_type");
  const std::vector<double> places = file.read("bifurcation_parameter");
  const std::vector<double> periods = file.read("bifurcation_time");
  const std::vector<bool> is_drawn = drawn_rows(source, "bifurcation", types.size());
  for (std::size_t row = 0; row < types.size(); ++row) {
    if (!std::isfinite(periods[row]) || !is_drawn[row]) continue;
    const TypeLook& look = look_of(types[row]);
    shared_curve(panel, {look.name, marker_style(look.colour, look.marker)})
        .points.push_back({places[row], periods[row]});
  }
  const bool is_wide =
      !times.empty() && std::ranges::max(times) > widest_linear_span * std::ranges::min(times);
  panel.y = fitted_scale(source.request().y, "period", times, is_wide);
  return figure_of_panel(std::move(panel));
}

Figure cycle_shapes(const Source& source) {
  require_cycles(source);
  const ResultFile& file = source.file();
  const std::vector<Quantity> variables = chosen_variables(source, 2);
  if (variables.size() < 2) source.refuse("a phase portrait needs two variables");
  const std::vector<double> nodes = file.read("shape_node");
  const std::vector<double> states = file.read("shape_state");
  const std::vector<double> parameters = file.read("cycle_parameter");
  const CycleLooks cycles(source);
  const Scale axis = source.axis_scale(0, {});
  const std::vector<double> turns = source.job().model.periods();
  const std::size_t n = source.job().start.size();
  std::array<std::vector<double>, 2> values;
  Panel panel;
  for (std::size_t row = 0; row < nodes.size(); ++row) {
    const auto node = static_cast<std::size_t>(nodes[row]);
    const bool is_first = row == 0 || nodes[row] != nodes[row - 1];
    if (is_first) {
      const bool is_stable = cycles.stability[node] == static_cast<double>(Stability::stable);
      panel.curves.push_back({"",
                              {sequential_colour(axis.fraction(parameters[node])),
                               is_stable ? Dash::solid : Dash::dashed, 1.4}});
    }
    for (std::size_t k = 0; k < 2; ++k) {
      const double value = states[row * n + variables[k].index];
      const double turn = period_of(turns, variables[k].index);
      if (!is_first && turn > 0 && std::abs(value - values[k].back()) > turn / 2)
        panel.curves.back().points.push_back(gap);
      values[k].push_back(value);
    }
    panel.curves.back().points.push_back({values[0].back(), values[1].back()});
  }
  panel.x = fitted_scale(source.request().x, variables[0].name, values[0]);
  panel.y = fitted_scale(source.request().y, variables[1].name, values[1]);
  Figure figure = figure_of_panel(std::move(panel));
  figure.legend = {{"stable", {black, Dash::solid, 1.4}}, {"unstable", {black, Dash::dashed, 1.4}}};
  figure.bar = ColourBar{axis.label, sequential_colour, axis.ticks(6)};
  for (Tick& tick : figure.bar->ticks) tick.value = axis.fraction(tick.value);
  return figure;
}

}  // namespace bifsweep::plot
