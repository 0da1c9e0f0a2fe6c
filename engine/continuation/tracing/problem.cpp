#include "engine/continuation/tracing/problem.hpp"

namespace bifsweep::continuation {

std::vector<std::size_t> Problem::varied_slots() const {
  std::vector<std::size_t> slots;
  for (const Varied& each : varied) slots.push_back(each.slot);
  return slots;
}

std::vector<double> Problem::parameters_at(std::span<const double> values) const {
  std::vector<double> all = parameters;
  for (std::size_t j = 0; j < values.size(); ++j) all[varied[j].slot] = values[j];
  return all;
}

void one_by_one(std::size_t count, const std::function<void(std::size_t)>& work) {
  for (std::size_t i = 0; i < count; ++i) work(i);
}

}  // namespace bifsweep::continuation
