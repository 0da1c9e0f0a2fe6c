#include "tools/plot/data/quantities.hpp"

#include <algorithm>
#include <cmath>

#include "engine/errors.hpp"

namespace bifsweep::plot {
namespace {

double typical_size(const Job& job, std::size_t variable) {
  double size = std::abs(job.start[variable]);
  for (const Axis& axis : job.axes) {
    if (axis.slot == job.parameters.size() + variable)
      size = std::max(-axis.extent().low, axis.extent().high);
  }
  return size > 0 ? size : 1;
}

}  // namespace

std::vector<Quantity> chosen_quantities(const Source& source, std::size_t most) {
  const Job& job = source.job();
  std::vector<Quantity> all;
  for (std::size_t i = 0; i < job.start.size(); ++i)
    all.push_back({job.model.variables[i].name, "orbit", i, typical_size(job, i)});
  if (source.request().variables.empty()) {
    // A diagram of maxima is that of the variable that has them.
    const State state = job.model.state();
    const auto peaking = std::ranges::find(state, job.record.argument) - state.begin();
    if (most == 1 && job.record.kind == Record::Kind::maxima && peaking < std::ssize(state))
      return {all[peaking]};
    all.resize(std::min(most, all.size()));
    return all;
  }
  if (source.request().variables.size() > most)
    throw InputError("--var: this plot takes at most " + std::to_string(most));
  for (std::size_t i = 0; source.has("auxiliary") && i < job.model.auxiliaries.size(); ++i)
    all.push_back({job.model.auxiliaries[i].name, "auxiliary", i});
  std::vector<std::string> names;
  for (const Quantity& quantity : all) names.push_back(quantity.name);
  std::vector<Quantity> chosen;
  for (const std::string& name : source.request().variables)
    chosen.push_back(all[source.place_of(name, names, "--var", "variable")]);
  return chosen;
}

std::vector<Quantity> chosen_variables(const Source& source, std::size_t most) {
  std::vector<Quantity> chosen = chosen_quantities(source, most);
  for (const Quantity& quantity : chosen) {
    if (quantity.dataset != "orbit")
      throw InputError("--var: this plot takes variables, and '" + quantity.name +
                       "' is auxiliary");
  }
  return chosen;
}

void refuse_variables(const Source& source) {
  if (!source.request().variables.empty())
    throw InputError("--var: over two axes this plot shows no variable; it does along one");
}

}  // namespace bifsweep::plot
