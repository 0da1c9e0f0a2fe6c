// The samples of every orbit against one axis, shaded by density.

#include <algorithm>
#include <cmath>

#include "tools/plot/drawing/density.hpp"
#include "tools/plot/kinds/kinds.hpp"
#include "tools/plot/kinds/panels.hpp"
#include "tools/plot/kinds/samples.hpp"
#include "tools/plot/kinds/styles.hpp"

namespace bifsweep::plot {
namespace {

// The limits and the marks come from so many cells and samples; the shading comes from all.
constexpr std::size_t surveyed_cells = 2000;
constexpr std::size_t surveyed_starts = 4;
constexpr std::size_t surveyed_samples = 64;

constexpr std::size_t few_cells = 100;  // Each is then a column of dots, not a strip.
constexpr double tint = 0.3;
constexpr double edge_mark = 4;

/// What befell the orbits at one value of the axis.
struct Column {
  double value = 0;
  double status = bounded;
  Range reach{infinity, -infinity};
};

Indices samples_to_survey(std::size_t keep) {
  if (keep <= surveyed_samples) return spread_indices(keep, keep);
  // Runs of neighbours, since a stride can step over the same points of a cycle each time.
  Indices samples = spread_indices(surveyed_samples / 4, surveyed_samples);
  for (std::size_t k = keep - 3 * surveyed_samples / 4; k < keep; ++k) samples.push_back(k);
  return samples;
}

std::vector<Column> columns_of(const Source& source, const View& view, std::size_t axis,
                               const std::vector<Trace>& traces) {
  std::vector<Column> columns;
  for (const std::size_t cell : view.cells[axis])
    columns.push_back({source.job().axes[axis].at(cell)});
  const std::vector<double> status = read_status(source, view);
  for (std::size_t cell = 0; cell < traces.size(); ++cell) {
    Column& column = columns[view.place(cell, axis)];
    if (status[cell] != bounded) {
      column.status = status[cell];
      continue;
    }
    for (const double value : traces[cell].values)
      column.reach = {std::min(column.reach.low, value), std::max(column.reach.high, value)};
  }
  std::ranges::sort(columns, {}, &Column::value);
  return columns;
}

Colour failure_tint(double status) {
  const Colour colour = status == diverged    ? grey
                        : status == undefined ? purple
                        : status == eventless ? green
                                              : yellow;
  return blend(white, colour, tint);
}

/// Tints the columns where an orbit failed, and marks the edge that bounded ones lie beyond.
void mark(const std::vector<Column>& columns, const Canvas& canvas, bool marks_edges,
          Raster& raster) {
  for (std::size_t x = 0; x < raster.width; ++x) {
    const double value =
        canvas.x.at((static_cast<double>(x) + 0.5) / static_cast<double>(raster.width));
    if (value < columns.front().value || value > columns.back().value) continue;
    auto column = std::ranges::lower_bound(columns, value, {}, &Column::value);
    if (column != columns.begin() && value - column[-1].value < column->value - value) --column;
    const auto edge = static_cast<std::size_t>(marks_edges ? edge_mark * canvas.zoom : 0);
    for (std::size_t y = 0; y < raster.height; ++y) {
      Colour& pixel = raster.pixels[y * raster.width + x];
      if (column->status != bounded && pixel == white) pixel = failure_tint(column->status);
      if ((y < edge && column->reach.low < canvas.y.range.low) ||
          (y + edge >= raster.height && column->reach.high > canvas.y.range.high))
        pixel = orange;
    }
  }
}

Raster shade(const Source& source, const View& view, const Indices& axes, const Quantity& quantity,
             const Canvas& canvas) {
  const Axis& axis = source.job().axes[axes.front()];
  const Indices& cells = view.cells[axes.front()];
  const bool is_sparse = cells.size() <= few_cells;
  const bool is_dense = cells.back() - cells.front() > 100 * canvas.width;
  Density density(canvas, is_sparse ? 1.6 : 0.75);
  const auto columns_at = [&](std::size_t cell) {
    const double centre = canvas.x.fraction(axis.at(cell));
    if (is_sparse || is_dense || !axis.listed.empty()) return density.columns({centre, centre});
    const double half = std::abs(canvas.x.fraction(axis.at(cell > 0 ? cell - 1 : 1)) - centre) / 2;
    return density.columns({centre - half, centre + half});
  };
  const std::size_t stride = source.file().shape(quantity.dataset).back();
  std::size_t last_cell = axis.size;
  Density::Columns columns;
  stream_samples(source, view, quantity.dataset, axes, [&](auto cell, auto samples) {
    if (cell[axes.front()] != last_cell) columns = columns_at(last_cell = cell[axes.front()]);
    for (std::size_t k = quantity.index; k < samples.size(); k += stride)
      density.add(columns, samples[k]);
  });
  return density.shaded_by_column();
}

void add_legend(const std::vector<Column>& columns, const Panel& panel, bool marks_edges,
                Figure& figure) {
  for (const Column& column : columns) {
    if (column.status != bounded)
      figure.legend.push_back(
          swatch(failure_entry(column.status).label, failure_tint(column.status)));
    if (marks_edges &&
        (column.reach.low < panel.y.range.low || column.reach.high > panel.y.range.high))
      figure.legend.push_back(swatch("beyond this edge", orange));
  }
}

std::string label_of(const Job& job, const Quantity& quantity) {
  if (job.record.kind == Record::Kind::steps) return quantity.name;
  if (job.record.text == "maxima:" + quantity.name) return "maxima of " + quantity.name;
  return quantity.name + " at " + job.record.text;
}

}  // namespace

Figure orbit_diagram(const Source& source) {
  require_orbits(source);
  const Job& job = source.job();
  const Quantity quantity = chosen_quantities(source, 1).front();
  // The orbits from several starts share a diagram, which then shows each attractor.
  Indices starts = source.start_axes();
  const bool is_chosen = !source.request().axes.empty() || starts == source.free_axes();
  const std::size_t axis =
      is_chosen ? source.leading_axes(1).front()
                : *std::ranges::find(source.free_axes(), false,
                                     [&](std::size_t free) { return job.axes[free].is_start; });
  std::erase(starts, axis);
  Indices axes = starts;
  axes.insert(axes.begin(), axis);

  const Scale x = source.axis_scale(axis, source.request().x, true);
  std::vector<View> views = source.views(axes);
  std::vector<std::vector<Trace>> surveys;
  for (View& view : views) {
    source.spread(view, axis, x, surveyed_cells);
    source.spread(view, starts, surveyed_starts);
    surveys.push_back(read_traces(source, view, quantity, samples_to_survey(job.keep)));
  }
  const ScaleRequest& wanted = source.request().y;
  const OrbitScales y = orbit_scales(wanted, label_of(job, quantity), surveys, quantity.typical);

  Figure figure{.row_length = source.schemes().size(), .aspect = views.size() > 1 ? 0.9 : 0.7};
  for (std::size_t k = 0; k < views.size(); ++k) {
    const View& view = views[k];
    Panel& panel = figure.panels.emplace_back(
        Panel{panel_title(source, view), source.label(view.scheme), x, y.own[k]});
    const std::vector<Column> columns = columns_of(source, view, axis, surveys[k]);
    const bool marks_edges = !wanted.limits;
    add_legend(columns, panel, marks_edges, figure);
    panel.paint = [=, &source](const Canvas& canvas) {
      Raster raster = shade(source, view, axes, quantity, canvas);
      mark(columns, canvas, marks_edges, raster);
      return raster;
    };
  }
  return figure;
}

}  // namespace bifsweep::plot
