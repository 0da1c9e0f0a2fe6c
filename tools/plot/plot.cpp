#include "tools/plot/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>

#include "engine/errors.hpp"
#include "tools/plot/kinds/kinds.hpp"
#include "tools/plot/kinds/panels.hpp"

namespace bifsweep::plot {
namespace {

enum class Sharing { never, on_request, always };

struct Kind {
  std::string_view name;
  Sharing sharing;  ///< Of a panel by the schemes.
  Figure (*alone)(const Source&);
  Figure (*with_other)(const Source&, const Source*) = nullptr;
};

constexpr std::array kinds{Kind{"orbit", Sharing::never, orbit_diagram},
                           Kind{"outcome", Sharing::never, outcome_map},
                           Kind{"time", Sharing::on_request, nullptr, time_series},
                           Kind{"phase", Sharing::on_request, nullptr, phase_portrait},
                           Kind{"cobweb", Sharing::never, cobweb},
                           Kind{"error", Sharing::always, error_plot},
                           Kind{"fixed-points", Sharing::never, fixed_point_plot},
                           Kind{"jury", Sharing::never, jury_plot},
                           Kind{"multipliers", Sharing::never, multiplier_plot},
                           Kind{"consistency", Sharing::never, consistency_map},
                           Kind{"audit", Sharing::on_request, audit_plot},
                           Kind{"branches", Sharing::on_request, branch_diagram},
                           Kind{"lyapunov", Sharing::on_request, lyapunov_plot},
                           Kind{"period", Sharing::never, period_map},
                           Kind{"basins", Sharing::never, basin_map}};

/// The most particular analysis that the file holds and that its free axes can show.
std::string default_kind(const Source& source) {
  if (source.job().purpose == Purpose::continuation) return "branches";
  if (source.job().purpose == Purpose::audit) return "audit";
  using Choices = std::vector<std::pair<const char*, const char*>>;
  const Choices for_one_cell{{"error", "error"}, {"orbit", "time"}, {"fixed_point", "multipliers"}};
  const Choices for_one_axis{{"basin", "basins"},
                             {"consistency", "consistency"},
                             {"lyapunov", "lyapunov"},
                             {"error", "error"},
                             {"orbit", "orbit"},
                             {"period", "period"},
                             {"fixed_point", "fixed-points"}};
  const Choices for_more{{"basin", "basins"},      {"consistency", "consistency"},
                         {"lyapunov", "lyapunov"}, {"period", "period"},
                         {"orbit", "outcome"},     {"fixed_point", "fixed-points"}};
  const std::size_t axes = source.request().axes.size() == 1 ? 1 : source.free_axes().size();
  for (const auto& [dataset, kind] : axes == 0   ? for_one_cell
                                     : axes == 1 ? for_one_axis
                                                 : for_more) {
    if (source.has(dataset)) return kind;
  }
  source.refuse(
      "one cell's period, exponents or basin make no picture; 'bifsweep show' prints them");
}

bool is_grid_of_orbits(const Source& source) { return source.job().purpose == Purpose::run; }

void check_same_model(const Source& source, const Source& other) {
  if (source.job().model.state() != other.job().model.state()) {
    throw InputError("--over: " + source.file().path() + " and " + other.file().path() +
                     " are of models with different variables");
  }
}

/// Says which parameters differ between the files, where the other's curves would mislead.
void note_differences(const Source& source, const Source& other) {
  const Job& job = source.job();
  const State names = job.model.system_parameters();
  if (names != other.job().model.system_parameters() || is_grid_of_orbits(other)) return;
  const std::vector<double> values = source.parameters(source.views(source.free_axes()).front());
  const bool uses_dt = other.job().purpose == Purpose::continuation &&
                       std::ranges::any_of(other.job().schemes, &Scheme::order);
  for (std::size_t slot = 0; slot < job.dt_slot() + (uses_dt ? 1 : 0); ++slot) {
    const double value = other.job().parameters[slot];
    const bool is_free = std::ranges::any_of(
        source.free_axes(), [&](std::size_t axis) { return job.axes[axis].slot == slot; });
    if (std::ranges::count(other.job().axes, slot, &Axis::slot) > 0 ||
        (!is_free && values[slot] == value))
      continue;
    std::cerr << "Note: " + other.file().path() + " has " + names[slot].name() + " = " +
                     format_number(value) + ", unlike what it is drawn over.\n";
  }
}

/// The other file is drawn with all its schemes, and has no axes to name or slice.
Request for_other_file(Request request) {
  request.schemes.clear();
  request.axes.clear();
  request.slice.clear();
  return request;
}

/// An empty frame would look like a fault. Grey lines are rules, and no data.
void say_if_empty(Panel& panel) {
  const bool has_data = std::ranges::any_of(panel.curves, [](const Curve& curve) {
    return curve.style.colour != grey &&
           std::ranges::any_of(curve.points, [](Point point) { return std::isfinite(point.y); });
  });
  if (!has_data && !panel.paint && panel.notes.empty())
    panel.notes.push_back({{panel.x.at(0.05), panel.y.at(0.9)}, "nothing to draw"});
}

Figure figure_of(const Kind& kind, const Source& source, const Source* other) {
  if (other != nullptr) check_same_model(source, *other);
  const bool has_orbits = other != nullptr && is_grid_of_orbits(*other);
  if (has_orbits && kind.with_other == nullptr) {
    throw InputError(
        "--over: two results of 'run' can share a time series or a phase portrait only");
  }
  Figure figure = kind.alone != nullptr ? kind.alone(source)
                                        : kind.with_other(source, has_orbits ? other : nullptr);
  if (other != nullptr && other->job().purpose == Purpose::continuation)
    add_branches(*other, source, figure);
  if (other != nullptr && other->job().purpose == Purpose::audit)
    add_critical_steps(*other, source, figure);
  if (other != nullptr) note_differences(source, *other);
  for (Panel& panel : figure.panels) say_if_empty(panel);
  figure.title = source.request().title.value_or(figure_title(source));
  return figure;
}

}  // namespace

std::vector<std::string> kind_names() {
  std::vector<std::string> names;
  for (const Kind& kind : kinds) names.emplace_back(kind.name);
  return names;
}

void plot_result(const std::string& path, const std::string& under, Request request,
                 const Destination& destination) {
  check_destination(destination);
  // Branches and audits lie over a grid, whichever is named first, and the grid decides the kind.
  const bool is_swapped = !under.empty() && !is_grid_of_orbits(Source(path, {}));
  const std::string& base = is_swapped ? under : path;
  if (is_swapped && (request.kind == "branches" || request.kind == "audit")) request.kind.clear();
  if (request.kind.empty()) {
    const Source source(base, request);
    request.kind = default_kind(source);
    if (!under.empty() && source.has("orbit") && source.free_axes().size() < 2)
      request.kind = source.free_axes().empty() ? "time" : "orbit";
  }
  const Kind& kind = *std::ranges::find(kinds, request.kind, &Kind::name);
  if (request.together && kind.sharing == Sharing::never)
    throw InputError("--together: the schemes cannot share a panel of the kind " + request.kind);
  if (request.nullclines && request.kind != "phase")
    throw InputError("--nullclines belong in a phase portrait; add --kind phase");
  request.together = request.together || kind.sharing == Sharing::always;

  const Source source(base, request);
  std::optional<Source> other;
  if (!under.empty()) other.emplace(is_swapped ? path : under, for_other_file(request));
  draw(figure_of(kind, source, other ? &*other : nullptr), destination);
}

}  // namespace bifsweep::plot
