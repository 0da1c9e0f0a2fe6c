#include "models/sbml/names.hpp"

#include <algorithm>
#include <array>

#include "models/limits.hpp"
#include "models/ode/builtins.hpp"
#include "models/ode/source.hpp"
#include "models/text.hpp"

namespace bifsweep::sbml {

bool is_usable(const std::string& name) {
  return !name.empty() && name.size() <= limits::name_length &&
         ode::name_length(name) == name.size() && name != "t" && name != "dt" &&
         lower_case(name) != "not";
}

const std::string& Names::add(const std::string& id, bool is_function) {
  const std::string lower = lower_case(id);
  const bool is_built_in = ode::find_builtin(lower) != nullptr || lower == "sum";
  return names_[id] = is_usable(id) && !(is_function && is_built_in) ? id : fresh(id + "_");
}

const std::string* Names::find(const std::string& id) const {
  const auto found = names_.find(id);
  return found == names_.end() ? nullptr : &found->second;
}

std::string Names::fresh(const std::string& wanted) {
  constexpr std::size_t room_for_number = 10;
  std::string stem = wanted.substr(0, limits::name_length - room_for_number);
  std::ranges::replace_if(
      stem, [](char c) { return !ode::is_letter(c) && !ode::is_digit(c); }, '_');
  if (!is_usable(stem)) stem.insert(0, "_");
  std::string name = stem;
  for (int number = 2; !reserve(name); ++number) name = stem + "_" + std::to_string(number);
  return name;
}

}  // namespace bifsweep::sbml
