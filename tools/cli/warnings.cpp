#include "tools/cli/warnings.hpp"

#include <algorithm>
#include <iostream>
#include <map>

#include "engine/errors.hpp"
#include "engine/symbolic/traversal.hpp"
#include "models/text.hpp"
#include "sweeps/job/values.hpp"

namespace bifsweep {
namespace {

/// The job in a result file spells out every option, used or not.
bool is_stored(const Setting& setting) { return setting.where.starts_with("the stored"); }

bool seeks_ends(const Job& job) { return job.wants(Compute::period) || job.wants(Compute::basins); }

bool takes_averages(const Job& job) {
  return job.wants(Compute::lyapunov) || job.wants(Compute::extremes) || seeks_ends(job);
}

bool follows_orbits(const Job& job) {
  if (job.purpose != Purpose::run) return job.purpose == Purpose::audit;
  return job.wants(Compute::orbit) || takes_averages(job);
}

void warn_of_run_options(const Job& job, const Options& options) {
  const auto unless = [&](bool is_used, std::string_view key, const std::string& need) {
    if (!is_used) warn_if_given(options, key, "without " + need);
  };
  const bool has_orbit = job.wants(Compute::orbit);
  const bool by_steps = job.record.kind == Record::Kind::steps;
  const bool chooses_q = std::ranges::any_of(job.schemes, &Scheme::has_automatic_q);
  unless(job.wants(Compute::fixed_points) || chooses_q, "box", "--compute fixed-points");
  for (const char* key : {"transient", "transient-time", "bound"})
    unless(follows_orbits(job), key, "an orbit to follow");
  unless(has_orbit, "keep", "--compute orbit");
  unless(has_orbit || seeks_ends(job), "record", "--compute orbit, period or basins");
  for (const char* key : {"average", "average-time"})
    unless(takes_averages(job) || (has_orbit && !by_steps), key,
           "--compute lyapunov, period, basins or extremes");
  unless(seeks_ends(job), "max-period", "--compute period or basins");
  unless((has_orbit && by_steps) || !options.flag("every-step"), "every-step",
         "--compute orbit and --record steps");
  warn_if_given(options, "max-dt", "outside audit");
}

/// The nodes of every formula that the job evaluates.
ExprSet nodes_of(const Job& job) {
  State roots = joined(job.written_right_side, {job.record.argument});
  for (const NamedExpr& auxiliary : job.model.auxiliaries) roots.push_back(auxiliary.value);
  for (const Scheme& scheme : job.schemes) {
    const System& system = scheme.system;
    roots = joined(joined(roots, system.increment), system.implicit.residual);
    if (!system.is_flow() || follows_orbits(job)) roots.push_back(system.step);
  }
  const State nodes = nodes_in_order(roots);
  return {nodes.begin(), nodes.end()};
}

/// For each name that can be set or varied in vain, the reason.
std::map<std::string, std::string> idle_names(const Job& job) {
  std::map<std::string, std::string> idle;
  const ExprSet used = nodes_of(job);
  for (const Parameter& parameter : job.model.parameters) {
    if (used.contains(Expr::symbol(parameter.name))) continue;
    idle.emplace(parameter.name, "no equation uses it");
  }
  if (job.purpose == Purpose::audit && !job.model.system().is_forced()) {
    idle.emplace("dt", "audit tries all steps up to --max-dt");
  } else if (!used.contains(dt_symbol())) {
    idle.emplace("dt", job.model.is_map ? "the model is a map" : "no scheme takes a step");
  }
  for (const Variable& variable : job.model.variables) {
    if (!follows_orbits(job)) idle.emplace(variable.name, "no orbit is followed from a start");
  }
  return idle;
}

/// As the model spells it. Letter case tells only dt from a name such as dT.
std::string declared_name(const Model& model, const std::string& typed) {
  if (typed == "dt") return typed;
  for (const Expr& symbol : joined(model.state(), model.system_parameters())) {
    if (lower_case(symbol.name()) == lower_case(typed)) return symbol.name();
  }
  return typed;
}

struct Assignment {
  std::string name;  ///< As the model spells it.
  std::string value;
  std::string where;
};

/// Those that the user gave with the option `key`.
std::vector<Assignment> assignments_of(const Job& job, const Options& options,
                                       std::string_view key) {
  std::vector<Assignment> all;
  for (Setting setting : options.all(key)) {
    if (is_stored(setting)) continue;
    setting.value = decode_text(setting.value, setting.where);
    std::ranges::replace(setting.value, '\n', ' ');
    for (const auto& [name, value] : read_assignments(setting)) {
      all.push_back({declared_name(job.model, name), value, setting.where});
    }
  }
  return all;
}

void warn_of_idle_names(const Job& job, const Options& options) {
  const auto idle = idle_names(job);
  for (const char* key : {"set", "vary"}) {
    for (const Assignment& given : assignments_of(job, options, key)) {
      const auto reason = idle.find(given.name);
      if (reason != idle.end())
        warn(given.where + " " + given.name + " has no effect: " + reason->second);
    }
  }
}

/// A flag that overrides the job file is no repeat.
void warn_of_repeated_names(const Job& job, const Options& options, std::string_view key) {
  std::map<std::pair<std::string, bool>, std::string> values;
  for (const Assignment& given : assignments_of(job, options, key)) {
    std::string& value = values[{given.name, given.where.starts_with("--")}];
    if (!value.empty() && value != given.value) {
      warn(given.where + " " + given.name + " is given twice; " + given.value + " counts");
    }
    value = given.value;
  }
}

}  // namespace

void warn(const std::string& text) { std::cerr << "warning: " + text + '\n'; }

void warn_if_given(const Options& options, std::string_view key, const std::string& because) {
  const Setting* setting = options.find(key);
  if (setting != nullptr && !is_stored(*setting))
    warn(setting->where + " has no effect " + because);
}

void warn_of_repeats(const Invocation& invocation) {
  for (const OptionSpec& option : invocation.command->options) {
    const std::vector<Setting> all = invocation.options.all(option.name);
    const auto differs = [&](const Setting& each) { return each.value != all.back().value; };
    if (option.repeatable || std::ranges::none_of(all, differs)) continue;
    warn(all.back().where + " is given twice; " + all.back().value + " counts");
  }
}

Options without_foreign_keys(Options file, const Command& command) {
  const std::string name(command.name);
  const auto lacks = [&](std::string_view key) {
    return std::ranges::count(command.options, key, &OptionSpec::name) == 0;
  };
  const bool is_dry = file.flag("dry-run");
  std::vector<std::string> dropped;
  for (const OptionSpec& option : job_option_table()) {
    const Setting* setting = file.find(option.name);
    if (setting == nullptr || !lacks(option.name)) continue;
    if (!lacks("output") && (option.name == "shard" || (option.name == "dry-run" && is_dry))) {
      throw InputError(setting->where + ": " + name + " has no such option; take the line out");
    }
    if (!is_stored(*setting)) dropped.push_back(setting->key);
    std::erase_if(file.settings, [&](const Setting& each) { return each.key == option.name; });
  }
  if (!dropped.empty()) warn(name + " has no use for the job file's " + listed(dropped));
  return file;
}

void print_warnings(const Job& job) {
  for (const std::string& warning : job.model.warnings) warn(warning);
}

void print_warnings(const Job& job, const Options& options) {
  print_warnings(job);
  if (job.purpose == Purpose::run) warn_of_run_options(job, options);
  warn_of_idle_names(job, options);
  for (const char* key : {"set", "box"}) warn_of_repeated_names(job, options, key);
}

}  // namespace bifsweep
