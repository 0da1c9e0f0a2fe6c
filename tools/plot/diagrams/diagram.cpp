#include "tools/plot/diagrams/diagram.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "tools/plot/data/axes.hpp"
#include "tools/plot/data/quantities.hpp"
#include "tools/plot/kinds/panels.hpp"
#include "tools/plot/kinds/styles.hpp"

namespace bifsweep::plot {
namespace {

constexpr std::size_t most_surveyed_orbits = 48'000;  // In all the panels together.
constexpr std::size_t least_surveyed_starts = 4;
constexpr double few_starts = 128;  // More are meant for a map.

/// The value of an axis with that many smaller ones.
double value_of_rank(const Axis& axis, std::size_t rank) {
  if (axis.listed.empty()) return axis.at(axis.low < axis.high ? rank : axis.size - 1 - rank);
  std::vector<double> values = axis.listed;
  std::ranges::sort(values);
  return values[rank];
}

}  // namespace

Diagram::Diagram(const Source& source) : source_(&source), axes_(source.start_axes()) {
  const Job& job = source.job();
  const bool is_chosen = !source.request().axes.empty() || axes_ == source.free_axes();
  const std::size_t along =
      is_chosen ? source.leading_axes(1).front()
                : *std::ranges::find(source.free_axes(), false,
                                     [&](std::size_t free) { return job.axes[free].is_start; });
  std::erase(axes_, along);
  // The start of the variable that is drawn gives the colours, if it is varied.
  const std::string drawn = row_quantities(source, most_rows).front().name;
  std::stable_partition(axes_.begin(), axes_.end(),
                        [&](std::size_t k) { return job.axes[k].name == drawn; });
  axes_.insert(axes_.begin(), along);
  x_ = source.axis_scale(along, source.request().x, true);
}

std::vector<View> Diagram::views(std::size_t most) const {
  std::vector<View> views = source_->views(axes_);
  for (View& view : views) {
    source_->spread(view, axis(), x_, most);
    source_->spread(
        view, starts(),
        std::max(least_surveyed_starts, most_surveyed_orbits / views.size() / view.cell_count()));
  }
  return views;
}

Panel Diagram::panel(const View& view) const {
  return {panel_title(*source_, view), source_->label(view.scheme), x_};
}

Figure Diagram::figure(const std::vector<double>& stack) const {
  const bool is_alone = source_->views(axes_).size() == 1;
  const double rows = std::reduce(stack.begin(), stack.end());
  Figure figure{.row_length = source_->schemes().size(),
                .stack = stack,
                .aspect = (is_alone ? 0.7 : 0.9) * (0.45 + 0.55 * rows)};
  if (has_starts()) add_key(figure);
  return figure;
}

float Diagram::hue(std::span<const std::size_t> cell) const {
  if (!has_starts()) return 0;
  const Axis& start = source_->job().axes[axes_[1]];
  std::size_t rank = cell[axes_[1]];
  if (!start.listed.empty()) {
    rank = std::ranges::count_if(start.listed, [&](double v) { return v < start.listed[rank]; });
  } else if (start.low > start.high) {
    rank = start.size - 1 - rank;
  }
  return static_cast<float>(rank) / static_cast<float>(start.size - 1);
}

void Diagram::add_key(Figure& figure) const {
  const Axis& start = source_->job().axes[axes_[1]];
  if (start.size == 2) {
    const auto line = [](double hue) {
      return Style{dark_diverging_colour(hue), Dash::solid, 2.6};
    };
    figure.legend = {{setting_text(name_of(start), start.extent().low), line(0)},
                     {setting_text(name_of(start), start.extent().high), line(1)},
                     {"both", line(0.5)}};
    return;
  }
  figure.bar = {name_of(start) + ", averaged where orbits meet", dark_diverging_colour, {}, false};
  const Scale values{.range = start.extent(), .is_log = start.logarithmic};
  if (start.size > most_facets && start.listed.empty() && values.shows(start.low)) {
    figure.bar->ticks = sequential_bar(values).ticks;
    return;
  }
  for (const std::size_t rank : spread_indices(start.size, most_facets)) {
    figure.bar->ticks.push_back({static_cast<double>(rank) / static_cast<double>(start.size - 1),
                                 with_minus_sign(format_number(value_of_rank(start, rank), 4))});
  }
}

bool is_diagram_of_starts(const Source& source) {
  double starts = 1;
  std::vector<std::size_t> sizes;
  for (const std::size_t index : source.free_axes()) {
    const Axis& axis = source.job().axes[index];
    if (axis.is_start) {
      starts *= static_cast<double>(axis.size);
    } else {
      sizes.push_back(axis.size);
    }
  }
  if (source.request().axes.size() > 1 || sizes.empty() || starts == 1 || starts > few_starts)
    return false;
  return std::reduce(sizes.begin() + 1, sizes.end(), std::size_t{1}, std::multiplies{}) <=
         most_facets;
}

void mark_missing(const Source& source, const View& view, std::size_t axis,
                  const std::vector<double>& values, const LegendEntry& otherwise, Panel& panel) {
  const bool together = source.request().together;
  const auto row =
      together ? std::ranges::find(source.schemes(), view.scheme) - source.schemes().begin() : 0;
  const double foot = panel.y.at(0.012 + 0.025 * static_cast<double>(row));
  const std::vector<double> status = source.read("status", view);
  for (std::size_t cell = 0; cell < status.size(); ++cell) {
    if (status[cell] == bounded && !std::isnan(values[cell])) continue;
    auto [label, style] = status[cell] == bounded ? otherwise : failure_entry(status[cell]);
    if (label.empty()) continue;
    if (together) {
      label = source.label(view.scheme) + ", " + label;
      style = scheme_style(source, view.scheme, false);
    }
    shared_curve(panel, {label, marker_style(style.colour, Marker::square, 8)})
        .points.push_back(
            {source.job().axes[axis].at(view.cells[axis][view.place(cell, axis)]), foot});
  }
}

}  // namespace bifsweep::plot
