#include "models/ode/declarations.hpp"

#include <algorithm>

#include "models/limits.hpp"
#include "models/ode/builtins.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

std::string aux_key(std::string_view name) { return "aux " + lower_case(name); }

}  // namespace

std::string describe(Definition::Kind kind) {
  constexpr std::array names = {"a variable",          "a parameter",      "a number",
                                "a derived parameter", "a fixed quantity", "a function",
                                "an aux quantity"};
  return names[static_cast<std::size_t>(kind)];
}

void check_new_name(const std::string& name, Place place, const Messages& messages) {
  const std::string lower = lower_case(name);
  if (name.empty()) messages.fail(place, "a name is missing here");
  if (name_length(name) != name.size()) {
    messages.fail(place, quoted(name) +
                             " is not a name, which is a letter and then letters, "
                             "digits or _; a list is written a=1, b=2");
  }
  if (name.size() > limits::name_length) {
    messages.fail(place, "this name is too long; the limit is " +
                             std::to_string(limits::name_length) + " characters");
  }
  if (lower == "t" || lower == "pi" || lower == "not") {
    messages.fail(place, quoted(name) + " is reserved" + (lower == "t" ? " for time" : "") +
                             ", in any letter case; choose another name");
  }
}

void Declarations::define(Definition definition, const Messages& messages) {
  using Kind = Definition::Kind;
  const std::string& name = definition.name;
  const std::string key = definition.kind == Kind::aux ? aux_key(name) : lower_case(name);
  if (definition.kind != Kind::aux) check_new_name(name, definition.place, messages);
  const Builtin* builtin = definition.kind == Kind::function ? find_builtin(key) : nullptr;
  if (builtin != nullptr && !builtin->is_ours) {
    messages.fail(definition.place, quoted(name) + " is a built-in function; choose another name");
  }
  if (const Definition* earlier = find_key(key)) {
    messages.fail(definition.place,
                  quoted(name) + " is defined twice: line " + std::to_string(earlier->place.line) +
                      " already makes " + quoted(earlier->name) + " " + describe(earlier->kind) +
                      (earlier->name == name ? "" : ", and letter case does not tell names apart"));
  }
  if (definition.kind == Kind::variable && ++variable_count_ > limits::variables) {
    messages.fail(definition.place,
                  "too many variables; the limit is " + std::to_string(limits::variables));
  }
  if (definitions_.size() == limits::statements) {
    messages.fail(definition.place,
                  "too many names; the limit is " + std::to_string(limits::statements));
  }
  indices_.emplace(key, definitions_.size());
  definitions_.push_back(std::move(definition));
}

const Definition* Declarations::find_key(const std::string& key) const {
  const auto found = indices_.find(key);
  return found == indices_.end() ? nullptr : &definitions_[found->second];
}

const Definition* Declarations::find(std::string_view name) const {
  return find_key(lower_case(name));
}

const Definition* Declarations::find_aux(std::string_view name) const {
  return find_key(aux_key(name));
}

std::vector<std::string> Declarations::names_of(
    std::initializer_list<Definition::Kind> kinds) const {
  std::vector<std::string> names;
  for (const Definition& definition : definitions_) {
    if (std::ranges::find(kinds, definition.kind) != kinds.end()) names.push_back(definition.name);
  }
  return names;
}

}  // namespace bifsweep::ode
