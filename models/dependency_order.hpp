#pragma once

#include <optional>
#include <string>
#include <vector>

namespace bifsweep {

/// A definition, and the names that it uses. Those that no definition has are taken as given.
struct Dependent {
  std::string name;
  std::vector<std::string> uses;
};

struct DependencyOrder {
  std::vector<std::size_t> indices;  ///< Each after those that it uses; else in the order given.
  std::optional<std::size_t> fault;  ///< One whose name is taken, or that lies on a circle.
};

DependencyOrder dependency_order(const std::vector<Dependent>& all);

}  // namespace bifsweep
