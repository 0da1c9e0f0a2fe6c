#include "schemes/patankar/pools.hpp"

#include <algorithm>

#include "engine/symbolic/traversal.hpp"

namespace bifsweep {

std::vector<Pool> pools_of(const Model& model) {
  const System system = model.system();
  State start;
  for (const Variable& variable : model.variables) start.emplace_back(variable.start);
  State defaults = system.parameters;
  for (std::size_t k = 0; k < model.parameters.size(); ++k) defaults[k] = model.parameters[k].value;

  std::vector<ConservationLaw> laws = conservation_laws(system, system.parameters, start);
  std::erase_if(laws, [&](const ConservationLaw& law) {
    const State values = substitute(law.weights, system.parameters, defaults);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!law.weights[i].is(0) && !(values[i].is_constant() && values[i].value() > 0)) return true;
    }
    return law.reach == ConservationLaw::Reach::attracting_value;
  });
  std::ranges::stable_sort(laws, {}, [](const ConservationLaw& law) {
    return std::ranges::count(law.weights, Expr(0));
  });

  std::vector<Pool> pools;
  std::vector<bool> is_placed(start.size());
  const auto add = [&](Pool pool) {
    for (std::size_t i = 0; i < start.size(); ++i) {
      if (is_placed[i] || pool.weights[i].is(0)) continue;
      is_placed[i] = true;
      pool.members.push_back(i);
    }
    if (!pool.members.empty()) pools.push_back(std::move(pool));
  };
  for (const ConservationLaw& law : laws)
    add({.weights = law.weights, .reach = law.reach, .start_total = law.total(start)});
  add({.weights = State(start.size(), 1)});
  return pools;
}

}  // namespace bifsweep
