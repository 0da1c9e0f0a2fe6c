#include "sweeps/job/quantities.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"
#include "models/text.hpp"
#include "sweeps/job/values.hpp"

namespace bifsweep {
namespace {

constexpr double default_dt = 0.05;
constexpr double most_cells = 1e12;
constexpr std::size_t most_axes = 16;

/// The names that can be set or varied, by their slot in a cell. The automatic q has none.
std::vector<std::string> slot_names(const Model& model) {
  std::vector<std::string> names;
  for (const Parameter& parameter : model.parameters) names.push_back(parameter.name);
  names.insert(names.end(), {"dt", ""});
  for (const Variable& variable : model.variables) names.push_back(variable.name);
  return names;
}

std::size_t read_name(std::vector<std::string> names, const std::string& name,
                      const std::string& where, const std::string& advice = "") {
  if (const auto place = find_name(names, name)) return *place;
  std::erase(names, "");
  const std::string hint = suggestion(name, names);
  throw InputError(where + ": unknown name '" + name + "'" +
                   (hint.empty() ? "; there are " + listed(names) + advice : hint));
}

/// The values that a quantity takes over the whole grid.
Range extent(const Job& job, std::size_t slot) {
  const auto axis = std::ranges::find(job.axes, slot, &Axis::slot);
  if (axis != job.axes.end()) return axis->extent();
  const double value =
      slot < job.parameters.size() ? job.parameters[slot] : job.start[slot - job.parameters.size()];
  return {value, value};
}

/// Whether two settings come from the same job file, or both from the command line.
bool same_source(const Setting& a, const Setting& b) {
  return a.where.starts_with("--") == b.where.starts_with("--");
}

void check_grid(const Job& job) {
  double cells = 1;
  for (const Axis& axis : job.axes) cells *= static_cast<double>(axis.size);
  if (cells > most_cells || job.axes.size() > most_axes) {
    throw InputError("--vary: the grid has " + std::to_string(job.axes.size()) + " axes and " +
                     format_number(cells, 3) + " cells; the limits are " +
                     std::to_string(most_axes) + " and " + format_number(most_cells));
  }
}

/// Ten times the largest size among the starts and the parameters, as a power of ten.
double guessed_reach(const Job& job) {
  double size = 10;
  for (std::size_t slot = 0; slot < job.parameters.size() + job.start.size(); ++slot) {
    if (slot == job.dt_slot() || slot == job.q_slot()) continue;
    size = std::max({size, std::abs(extent(job, slot).low), std::abs(extent(job, slot).high)});
  }
  return std::pow(10.0, std::min(std::ceil(std::log10(size)) + 1, 300.0));
}

}  // namespace

void resolve_quantities(Job& job, const Options& options) {
  for (const Parameter& parameter : job.model.parameters) job.parameters.push_back(parameter.value);
  job.parameters.insert(job.parameters.end(), {job.model.dt.value_or(default_dt), not_a_number});
  for (const Variable& variable : job.model.variables) job.start.push_back(variable.start);

  const std::vector<std::string> names = slot_names(job.model);
  std::vector<const Setting*> given_by(names.size());
  for (const Setting& setting : options.settings) {
    if (setting.key != "set" && setting.key != "vary") continue;
    for (const auto& [name, text] : read_assignments(setting)) {
      const std::size_t slot =
          read_name(names, name, setting.where, "; a parameter must be declared with 'par'");
      const std::string where = setting.where + " " + name;
      const Setting* earlier = std::exchange(given_by[slot], &setting);
      if (earlier != nullptr && same_source(*earlier, setting) &&
          (earlier->key == "vary" || setting.key == "vary")) {
        throw InputError(where + ": '" + name + "' is " +
                         (earlier->key == setting.key ? "varied twice" : "both set and varied"));
      }
      const bool is_start = slot >= job.parameters.size();
      const auto place = std::ranges::find(job.axes, slot, &Axis::slot);
      if (setting.key == "set") {
        (is_start ? job.start[slot - job.parameters.size()] : job.parameters[slot]) =
            read_number(text, where);
        if (place != job.axes.end()) job.axes.erase(place);
      } else {
        Axis& axis = place != job.axes.end() ? *place : job.axes.emplace_back();
        axis = read_axis_values(text, where, job.purpose);
        axis.name = names[slot];
        axis.slot = slot;
        axis.is_start = is_start;
      }
    }
  }
  check_grid(job);
  if (const double least = extent(job, job.dt_slot()).low; least <= 0) {
    const Setting* source = given_by[job.dt_slot()];
    throw InputError((source != nullptr ? source->where : job.model.name + ": @ dt") +
                     ": dt must be above 0, but is " + format_number(least));
  }
}

void resolve_box(Job& job, const Options& options) {
  std::vector<std::string> names;
  std::vector<std::optional<Range>> ranges;
  for (const Variable& variable : job.model.variables) {
    names.push_back(variable.name);
    ranges.push_back(variable.box);
  }
  const std::vector<double> periods = job.model.periods();
  for (std::size_t i = 0; i < periods.size(); ++i) {
    if (!ranges[i] && periods[i] > 0) ranges[i] = {0, periods[i]};
  }
  for (const Setting& setting : options.all("box")) {
    for (const auto& [name, text] : read_assignments(setting)) {
      ranges[read_name(names, name, setting.where)] = read_range(text, setting.where + " " + name);
    }
  }
  const double reach = guessed_reach(job);
  std::vector<std::string> guessed;
  for (std::size_t i = 0; i < names.size(); ++i) {
    job.box.push_back(ranges[i].value_or(Range{-reach, reach}));
    job.is_box_guessed.push_back(!ranges[i]);
    if (!ranges[i]) guessed.push_back(names[i]);
  }
  const bool is_used = job.purpose != Purpose::run || job.wants(Compute::fixed_points);
  if (!guessed.empty() && is_used && !job.model.system().is_forced()) {
    if (guessed.size() > 6) guessed = {guessed[0], guessed[1], "...", guessed.back()};
    job.notes.push_back("no box was given for " + listed(guessed) +
                        ": fixed points are sought in the guessed range " + format_number(-reach) +
                        ":" + format_number(reach) + "; --box NAME=LO:HI sets it");
  }
}

}  // namespace bifsweep
