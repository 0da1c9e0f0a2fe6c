#include "sweeps/job/named_sets.hpp"

#include <algorithm>

#include "engine/errors.hpp"
#include "models/text.hpp"
#include "sweeps/job/values.hpp"

namespace bifsweep {
namespace {

/// Whether an option in a set would make it another model.
bool changes_model(const std::string& key, const std::string& value, const Model& model) {
  const std::string name = lower_case(key);
  if (name.starts_with("meth")) return lower_case(value).starts_with('d') != model.is_map;
  return name == "t0" && read_number(value, key) != model.start_time;
}

void add_entries(const NamedSet& set, const Setting& setting, const std::vector<std::string>& names,
                 Job& job, std::vector<Assignment>& assignments) {
  std::vector<std::string> passed_over;
  for (const auto& [key, value] : set.entries) {
    if (const auto slot = find_name(names, key)) {
      assignments.push_back({names[*slot], {"set", value, set.where + ":", setting.origin}});
    } else if (changes_model(key, value, job.model)) {
      throw InputError(set.where + ": a set cannot change '" + key + "'; put it on an '@' line");
    } else {
      passed_over.push_back(key);
    }
  }
  if (passed_over.empty()) return;
  job.notes.push_back("the set '" + set.name + "' also has " + listed(passed_over) +
                      ", which the model does not; these are passed over");
}

}  // namespace

std::vector<Assignment> take_named_sets(Setting& setting, const std::vector<std::string>& names,
                                        Job& job) {
  std::vector<Assignment> assignments;
  if (setting.key != "set" || job.model.sets.empty()) return assignments;
  std::vector<std::string> set_names;
  for (const NamedSet& set : job.model.sets) set_names.push_back(set.name);
  std::vector<std::string> others;
  for (const std::string& part : split_list(setting.value, ',')) {
    if (const auto index = find_name(set_names, part)) {
      add_entries(job.model.sets[*index], setting, names, job, assignments);
    } else if (others.empty() && part.find('=') == std::string::npos) {
      const std::string hint = suggestion(part, set_names);
      throw InputError(setting.where + ": '" + part + "' is neither NAME=VALUE nor a set" +
                       (hint.empty() ? "; the model's sets are " + listed(set_names) : hint));
    } else {
      others.push_back(part);
    }
  }
  setting.value = listed(others, ",");
  return assignments;
}

}  // namespace bifsweep
