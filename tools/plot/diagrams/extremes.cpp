// The least, greatest and mean value of each orbit, and the time of its turns.

#include <algorithm>
#include <cmath>

#include "tools/plot/data/limits.hpp"
#include "tools/plot/data/quantities.hpp"
#include "tools/plot/diagrams/ink.hpp"
#include "tools/plot/kinds/kinds.hpp"
#include "tools/plot/kinds/maps.hpp"
#include "tools/plot/kinds/panels.hpp"
#include "tools/plot/kinds/styles.hpp"

namespace bifsweep::plot {
namespace {

/// What a kind of plot shows of one variable.
struct Summary {
  std::vector<std::string> datasets;  ///< One, or the least and the greatest value.
  Quantity variable;
  std::string label;

  bool is_time() const { return datasets.front() == "turn_time"; }

  /// [dataset][cell]
  std::vector<std::vector<double>> read(const Source& source, const View& view) const {
    std::vector<std::vector<double>> values;
    for (const std::string& dataset : datasets) {
      values.push_back(is_time() ? source.read(dataset, view)
                                 : source.read(dataset, view, {{variable.index}}));
    }
    return values;
  }
};

std::vector<Summary> summaries_of(const Source& source, std::size_t most) {
  const std::string& kind = source.request().kind;
  if (kind == "turn-time") return {{{"turn_time"}, {}, "time of one turn"}};
  const bool is_one = kind == "minimum" || kind == "maximum" || kind == "mean";
  std::vector<Summary> summaries;
  for (const Quantity& variable :
       chosen_variables(source, source.request().variables.empty() ? 1 : most)) {
    summaries.push_back(is_one ? Summary{{kind}, variable, kind + " of " + variable.name}
                               : Summary{{"minimum", "maximum"}, variable, variable.name});
  }
  return summaries;
}

Figure summary_map(const Source& source) {
  const Summary summary = summaries_of(source, 1).front();
  const bool is_range = summary.datasets.size() > 1;
  CellMaps maps(source, 2, [&](const View& view) {
    std::vector<std::vector<double>> values = summary.read(source, view);
    for (std::size_t cell = 0; is_range && cell < values[0].size(); ++cell)
      values[0][cell] = values[1][cell] - values[0][cell];
    return values[0];
  });
  maps.mark_failures();
  const Scale scale = fitted_scale(source.request().colour,
                                   (is_range ? "maximum − minimum of " : "") + summary.label,
                                   without_outliers(maps.sample()));
  Figure figure = maps.continuous([scale](double value) {
    return std::isfinite(value) ? sequential_colour(scale.fraction(value)) : white;
  });
  figure.bar = sequential_bar(scale);
  if (maps.has_gaps())
    figure.legend.push_back(swatch(summary.is_time() ? "no oscillation" : "no value", white));
  return figure;
}

void add_summary_lines(const Diagram& diagram, const View& view, const Summary& summary,
                       const std::vector<std::vector<double>>& values, Panel& panel) {
  const Source& source = diagram.source();
  const auto along = [&](const std::vector<double>& line) {
    return points_along(source, view, diagram.axis(), line);
  };
  const Style style = line_style(0, view.cell_count() <= most_marked_cells);
  const bool is_range = values.size() > 1;
  // Underneath, so that an orbit at rest is one plain line.
  if (is_range) {
    panel.curves.push_back({"mean",
                            {green, Dash::solid, 1.2},
                            along(source.read("mean", view, {{summary.variable.index}}))});
  }
  for (const std::vector<double>& line : values)
    add_line_with_lone_points({is_range ? "minimum and maximum" : "", style, along(line)}, panel);
}

void add_summary_row(const Diagram& diagram, const Summary& summary, std::size_t row,
                     Figure& figure) {
  const Source& source = diagram.source();
  const std::vector<View> views = diagram.views(most_curve_cells);
  std::vector<std::vector<std::vector<double>>> values;
  std::vector<std::vector<Trace>> traces;
  std::vector<double> all;
  for (const View& view : views) {
    values.push_back(summary.read(source, view));
    traces.emplace_back(view.cell_count());
    for (const std::vector<double>& line : values.back()) {
      all.insert(all.end(), line.begin(), line.end());
      for (std::size_t cell = 0; cell < line.size(); ++cell)
        traces.back()[cell].values.push_back(line[cell]);
    }
  }
  const ScaleRequest& wanted = source.request().y;
  const std::vector<Scale> y =
      summary.is_time() ? std::vector(views.size(), fitted_scale(wanted, summary.label, all))
                        : orbit_scales(wanted, summary.label, traces, summary.variable.typical).own;
  figure.panels.resize(views.size() * figure.stack.size());
  for (std::size_t k = 0; k < views.size(); ++k) {
    Panel& panel = figure.panels[k * figure.stack.size() + row] = diagram.panel(views[k]);
    panel.y = y[k];
    if (diagram.has_starts()) {
      panel.paint = summary_painter(diagram, views[k], values[k]);
    } else {
      add_summary_lines(diagram, views[k], summary, values[k], panel);
    }
    mark_missing(source, views[k], diagram.axis(), values[k].front(), {}, panel);
  }
}

}  // namespace

Figure extremes_plot(const Source& source) {
  source.require("minimum", "run --compute extremes");
  if (spans_a_plane(source) && !is_diagram_of_starts(source)) return summary_map(source);
  const Diagram diagram(source);
  const std::vector<Summary> summaries = summaries_of(source, most_rows);
  Figure figure = diagram.figure(std::vector(summaries.size(), summaries.size() > 1 ? 0.75 : 1));
  for (std::size_t row = 0; row < summaries.size(); ++row)
    add_summary_row(diagram, summaries[row], row, figure);
  return figure;
}

}  // namespace bifsweep::plot
