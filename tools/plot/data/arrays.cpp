#include "tools/plot/data/arrays.hpp"

#include <algorithm>
#include <map>

namespace bifsweep::plot {

std::string VariableArray::name() const {
  return stem + "[" + std::to_string(first) + ".." +
         std::to_string(first + std::ssize(variables) - 1) + "]";
}

std::vector<VariableArray> arrays_among(const std::vector<std::string>& names) {
  constexpr std::size_t most_digits = 9;
  constexpr std::size_t least_members = 3;
  std::map<std::pair<std::string, long>, std::size_t> numbered;
  for (std::size_t place = 0; place < names.size(); ++place) {
    const std::string& name = names[place];
    const std::size_t letters = name.find_last_not_of("0123456789") + 1;
    if (letters < name.size() && name.size() - letters <= most_digits)
      numbered[{name.substr(0, letters), std::stol(name.substr(letters))}] = place;
  }
  std::vector<VariableArray> arrays;
  for (const auto& [key, place] : numbered) {
    if (!numbered.contains({key.first, key.second - 1})) arrays.push_back({key.first, key.second});
    arrays.back().variables.push_back(place);
  }
  std::erase_if(arrays,
                [](const VariableArray& array) { return array.variables.size() < least_members; });
  std::ranges::sort(arrays, {}, [](const auto& array) { return array.variables.front(); });
  return arrays;
}

}  // namespace bifsweep::plot
