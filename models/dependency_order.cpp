#include "models/dependency_order.hpp"

#include <unordered_map>

namespace bifsweep {

DependencyOrder dependency_order(const std::vector<Dependent>& all) {
  std::unordered_map<std::string_view, std::size_t> index_of;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!index_of.emplace(all[i].name, i).second) return {.fault = i};
  }
  enum class Mark { unseen, open, placed };
  std::vector<Mark> marks(all.size(), Mark::unseen);
  std::vector<std::size_t> uses_seen(all.size());
  DependencyOrder order;
  for (std::size_t first = 0; first < all.size(); ++first) {
    if (marks[first] == Mark::placed) continue;
    for (std::vector<std::size_t> path = {first}; !path.empty();) {
      const std::size_t i = path.back();
      marks[i] = Mark::open;
      if (uses_seen[i] == all[i].uses.size()) {
        marks[i] = Mark::placed;
        order.indices.push_back(i);
        path.pop_back();
      } else if (const auto used = index_of.find(all[i].uses[uses_seen[i]++]);
                 used != index_of.end() && marks[used->second] != Mark::placed) {
        if (marks[used->second] == Mark::open) return {.fault = used->second};
        path.push_back(used->second);
      }
    }
  }
  return order;
}

}  // namespace bifsweep
