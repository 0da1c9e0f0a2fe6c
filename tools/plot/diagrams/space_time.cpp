// An array of variables against its index: in colours over time, or as a few profiles.

#include <algorithm>
#include <cmath>

#include "tools/plot/data/axes.hpp"
#include "tools/plot/diagrams/diagram.hpp"
#include "tools/plot/kinds/kinds.hpp"
#include "tools/plot/kinds/panels.hpp"
#include "tools/plot/kinds/samples.hpp"
#include "tools/plot/kinds/styles.hpp"

namespace bifsweep::plot {
namespace {

constexpr std::size_t most_snapshots = 1200;
constexpr double profile_count = 6;
/// An array that changes by less than this share of its size is at rest.
constexpr double resting_change = 1e-3;

/// An array's states at the sampled times or, along an axis, at the last sample of each cell.
struct History {
  Scale along;
  std::vector<double> places;  ///< On that scale, ascending.
  std::vector<Trace> members;  ///< Each with a value for every place.

  std::size_t nearest(double place) const {
    auto found = std::ranges::lower_bound(places, place);
    if (found == places.end() || (found != places.begin() && place - found[-1] < *found - place))
      --found;
    return found - places.begin();
  }

  bool is_at_rest() const {
    double size = 0;
    double change = 0;
    for (const Trace& member : members) {
      if (member.has_failed) return false;
      const auto [low, high] = std::ranges::minmax(member.values);
      size = std::max({size, -low, high});
      change = std::max(change, high - low);
    }
    return change <= resting_change * size;
  }
};

/// An axis that is too long for panels, or is asked for, takes the place of time.
Indices axis_for_time(const Source& source) {
  const Indices& free = source.free_axes();
  const bool is_long = !free.empty() && source.job().axes[free.front()].size > most_facets;
  return is_long || !source.request().axes.empty() ? source.leading_axes(1) : Indices{};
}

History read_history(const Source& source, View view, const VariableArray& array,
                     const ScaleRequest& wanted) {
  History history;
  Indices samples{static_cast<std::size_t>(source.job().keep - 1)};
  Indices order;
  if (const Indices axes = axis_for_time(source); !axes.empty()) {
    history.along = source.axis_scale(axes[0], wanted, true);
    source.spread(view, axes[0], history.along, most_snapshots);
    for (const auto& [value, place] : sorted_values(source, view, axes[0])) {
      history.places.push_back(value);
      order.push_back(place);
    }
  } else {
    const Clock clock = clock_of(source, view);
    const auto [first, count] = window_of(source, clock, wanted);
    samples = spread_indices(count, most_snapshots, first);
    order = spread_indices(samples.size(), samples.size());
    for (const std::size_t sample : samples) history.places.push_back(clock.at(sample));
    history.along = fitted_scale(wanted, clock.label, history.places);
    if (!wanted.limits && !history.along.is_log && count > 1)
      history.along.range = {history.places.front(), history.places.back()};
  }
  const std::vector<double> states = source.read("orbit", view, {samples});
  for (const std::size_t variable : array.variables) {
    Trace& member = history.members.emplace_back();
    for (const std::size_t row : order)
      member.values.push_back(states[row * source.job().start.size() + variable]);
    member.has_failed = std::ranges::any_of(member.values, [](double v) { return std::isnan(v); });
  }
  if (samples.size() > 1 && source.job().transient > 0 && history.is_at_rest()) {
    source.remark(array.name() +
                  " hardly changes over these samples; a run with --transient 0 "
                  "and a larger --keep shows how it got there");
  }
  return history;
}

Scale index_scale(const Source& source, const VariableArray& array) {
  const Range ends{static_cast<double>(array.first) - 0.5,
                   static_cast<double>(array.first + std::ssize(array.variables)) - 0.5};
  Scale scale = fitted_scale(source.request().x, "index", {ends.low + 0.5, ends.high});
  if (!source.request().x.limits && !scale.is_log) scale.range = ends;
  // Ticks would otherwise fall between the members.
  for (long k = 0; !array.is_long() && k < std::ssize(array.variables); ++k)
    scale.named_ticks.push_back(
        {static_cast<double>(array.first + k), std::to_string(array.first + k)});
  return scale;
}

/// Keeps the states at round places, and the last.
void thin_to_profiles(History& history) {
  const std::size_t last = history.places.size() - 1;
  std::set<std::size_t> rows{last};
  for (const Tick& tick : history.along.ticks(profile_count)) {
    const std::size_t row = history.nearest(tick.value);
    const bool is_nearly_last = 20 * (last - row) <= last;
    if (!tick.text.empty() && !is_nearly_last) rows.insert(row);
  }
  const auto thin = [&](std::vector<double>& values) {
    std::size_t kept = 0;
    for (const std::size_t row : rows) values[kept++] = values[row];
    values.resize(kept);
  };
  thin(history.places);
  for (Trace& member : history.members) thin(member.values);
}

/// The history of each view, and the scales for their values.
std::pair<std::vector<History>, OrbitScales> read_histories(const Source& source,
                                                            const std::vector<View>& views,
                                                            const VariableArray& array,
                                                            bool as_profiles) {
  const Request& request = source.request();
  std::vector<History> histories;
  std::vector<std::vector<Trace>> groups;
  for (const View& view : views) {
    histories.push_back(
        read_history(source, view, array, as_profiles ? ScaleRequest{} : request.y));
    if (as_profiles) thin_to_profiles(histories.back());
    groups.push_back(histories.back().members);
  }
  double typical = 0;
  for (const std::size_t variable : array.variables)
    typical = std::max(typical, std::abs(source.job().start[variable]));
  const std::string label =
      array.stem + (axis_for_time(source).empty() ? "" : " at the last sample");
  return {histories, orbit_scales(as_profiles ? request.y : request.colour, label, groups,
                                  typical > 0 ? typical : 1)};
}

Raster paint_history(const History& history, long first, const Scale& colours,
                     const Canvas& canvas) {
  const auto middle = [](std::size_t pixel, std::size_t count) {
    return (static_cast<double>(pixel) + 0.5) / static_cast<double>(count);
  };
  const std::vector<double>& places = history.places;
  const double margin = places.size() > 1 ? (places.back() - places.end()[-2]) / 2 : infinity;
  Raster raster{canvas.width, canvas.height, std::vector(canvas.width * canvas.height, white)};
  for (std::size_t y = 0; y < raster.height; ++y) {
    const double place = canvas.y.at(middle(y, raster.height));
    if (!Range{places.front() - margin, places.back() + margin}.contains(place)) continue;
    const std::size_t row = history.nearest(place);
    for (std::size_t x = 0; x < raster.width; ++x) {
      const double member =
          std::round(canvas.x.at(middle(x, raster.width))) - static_cast<double>(first);
      if (member < 0 || member >= static_cast<double>(history.members.size())) continue;
      const double share =
          colours.fraction(history.members[static_cast<std::size_t>(member)].values[row]);
      raster.pixels[y * raster.width + x] = std::isnan(share) ? grey : sequential_colour(share);
    }
  }
  return raster;
}

void add_profiles(const History& history, const VariableArray& array, Panel& panel) {
  const std::size_t count = history.places.size();
  for (std::size_t row = 0; row < count; ++row) {
    // The palette's last part is too pale for a line.
    const Colour colour = sequential_colour(0.85 * static_cast<double>(row) /
                                            std::max(1.0, static_cast<double>(count - 1)));
    Curve curve{setting_text(history.along.label, history.places[row]),
                {colour, Dash::solid, 1.8,
                 array.variables.size() <= most_marked_cells ? Marker::disc : Marker::none, 6}};
    for (long index = array.first; const Trace& member : history.members)
      curve.points.push_back({static_cast<double>(index++), member.values[row]});
    panel.curves.push_back(std::move(curve));
  }
}

Panel array_panel(const Source& source, View view, const VariableArray& array) {
  source.spread(view, axis_for_time(source), most_snapshots);
  return {panel_title(source, view) + failure_note(source, view), source.label(view.scheme),
          index_scale(source, array)};
}

}  // namespace

Figure space_time_plot(const Source& source) {
  require_orbits(source);
  const VariableArray array = chosen_arrays(source, 1).front();
  const std::vector<View> views = source.views(axis_for_time(source));
  const auto [histories, scales] = read_histories(source, views, array, false);
  Figure figure{.row_length = source.schemes().size(), .bar = sequential_bar(scales.shared)};
  for (std::size_t k = 0; k < views.size(); ++k) {
    Panel& panel = figure.panels.emplace_back(array_panel(source, views[k], array));
    panel.y = histories[k].along;
    panel.paint = [history = histories[k], array, colours = scales.shared](const Canvas& canvas) {
      return paint_history(history, array.first, colours, canvas);
    };
    if (histories[k].members.front().has_failed) figure.legend.push_back(swatch("no value", grey));
  }
  return figure;
}

Figure profile_plot(const Source& source) {
  require_orbits(source);
  const std::vector<VariableArray> arrays = chosen_arrays(source, most_rows);
  const std::vector<View> views = source.views(axis_for_time(source));
  Figure figure{.panels = std::vector<Panel>(views.size() * arrays.size()),
                .row_length = source.schemes().size(),
                .stack = std::vector<double>(arrays.size(), 1),
                .aspect = 0.3 + 0.35 * static_cast<double>(arrays.size())};
  Range indices{infinity, -infinity};
  for (std::size_t row = 0; row < arrays.size(); ++row) {
    const auto [histories, scales] = read_histories(source, views, arrays[row], true);
    for (std::size_t k = 0; k < views.size(); ++k) {
      Panel& panel = figure.panels[k * arrays.size() + row] =
          array_panel(source, views[k], arrays[row]);
      panel.y = scales.own[k];
      add_profiles(histories[k], arrays[row], panel);
      indices = {std::min(indices.low, panel.x.range.low),
                 std::max(indices.high, panel.x.range.high)};
    }
  }
  for (Panel& panel : figure.panels) panel.x.range = indices;
  return figure;
}

}  // namespace bifsweep::plot
