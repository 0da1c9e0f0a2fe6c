#pragma once

#include <string>
#include <unordered_map>
#include <unordered_set>

namespace bifsweep::sbml {

/// What the model calls SBML's ids: the same, but for the few that its language has taken.
class Names {
 public:
  /// Call this for every id before anything else. Returns false if the id is there already.
  bool reserve(const std::string& id) { return taken_.insert(id).second; }

  const std::string& add(const std::string& id, bool is_function = false);
  /// Null if there is no such id.
  const std::string* find(const std::string& id) const;
  /// A name that nothing has yet: `wanted`, or one like it.
  std::string fresh(const std::string& wanted);

 private:
  std::unordered_set<std::string> taken_;
  std::unordered_map<std::string, std::string> names_;
};

/// Whether a model file may have a quantity of this name.
bool is_usable(const std::string& name);

}  // namespace bifsweep::sbml
