#include "engine/continuation/seeds.hpp"

#include <algorithm>

#include "engine/continuation/return_map.hpp"
#include "engine/equilibria/search/root_finder.hpp"

namespace bifsweep::continuation {
namespace {

constexpr std::size_t cells_per_task = 16;

/// A search costs more with each variable.
int values_per_range(const Problem& problem) {
  const auto variables = static_cast<int>(problem.box.size());
  if (problem.varied.size() == 2) return std::clamp(96 / variables, 6, 24);
  return std::clamp(320 / variables, 8, 128);
}

bool is_steep_beside_end(const CycleEquations& equations, const Solution& solution, std::size_t i) {
  const auto scaled = [&](double factor) {
    Vector state = solution.states[0];
    state[i] *= factor;
    return equations.point_at_rest(state, solution.parameters);
  };
  if (is_finite(equations.linearise(scaled(-1)).values)) return false;
  const double slope = ReturnMap(equations, scaled(1)).jacobian()(i, i);
  const double nearer = ReturnMap(equations, scaled(0.5)).jacobian()(i, i);
  return std::abs(nearer - slope) > 1e-3 * std::abs(slope);
}

}  // namespace

Seeds::Seeds(const Problem& problem, const ParallelFor& parallel_for) {
  std::size_t count = 1;
  for (const Varied& varied : problem.varied) {
    values_.push_back(sample_values(varied.range, values_per_range(problem)));
    count *= values_.back().size();
  }
  roots_.resize(count);
  const RootFinder finder(problem.system, problem.box, problem.isa);
  parallel_for((count + cells_per_task - 1) / cells_per_task, [&](std::size_t task) {
    const std::size_t first = task * cells_per_task;
    Cells cells(problem.parameters.size(), problem.box.size());
    Vector parameters = problem.parameters;
    for (std::size_t cell = first; cell < std::min(first + cells_per_task, count); ++cell) {
      const Vector values = varied_values(cell);
      for (std::size_t j = 0; j < values.size(); ++j)
        parameters[problem.varied[j].slot] = values[j];
      cells.add(parameters, Vector(problem.box.size()));
    }
    std::ranges::move(finder.find(cells), &roots_[first]);
  });
}

Vector Seeds::varied_values(std::size_t cell) const {
  Vector result;
  for (const Vector& values : values_) {
    result.push_back(values[cell % values.size()]);
    cell /= values.size();
  }
  return result;
}

std::vector<Vector> Seeds::states(std::size_t cell) const {
  std::vector<Vector> result;
  for (std::size_t k = 0; k < roots_[cell].size(); ++k) {
    result.emplace_back(roots_[cell].point(k).begin(), roots_[cell].point(k).end());
  }
  return result;
}

std::vector<Section> Seeds::along(std::size_t varied, std::size_t other) const {
  const std::size_t row = values_[0].size();
  std::vector<Section> sections;
  for (std::size_t i = 0; i < values_[varied].size(); ++i) {
    sections.push_back(
        {values_[varied][i], states(varied == 0 ? other * row + i : i * row + other)});
  }
  return sections;
}

std::vector<Solution> Seeds::all() const {
  std::vector<Solution> solutions;
  for (std::size_t cell = 0; cell < roots_.size(); ++cell) {
    for (const Vector& state : states(cell)) solutions.push_back({varied_values(cell), {state}});
  }
  return solutions;
}

std::vector<Vector> Seeds::cells_with(SearchOutcome outcome) const {
  const auto is_inner = [](double value, const Vector& values) {
    return value != values.end()[-2] && value != values.back();
  };
  std::vector<Vector> found;
  for (std::size_t cell = 0; cell < roots_.size(); ++cell) {
    const Vector values = varied_values(cell);
    if (roots_[cell].outcome == outcome && std::ranges::equal(values, values_, is_inner)) {
      found.push_back(values);
    }
  }
  return found;
}

Setting setting_of(const Problem& problem, const Family& family,
                   const std::vector<Solution>& known) {
  Setting setting{.family = &family, .parameters = problem.parameters};
  for (std::size_t j = 0; j < problem.varied.size(); ++j) {
    setting.free.push_back(j);
    setting.parameter_extents.push_back(parameter_extent(problem.varied[j].range));
  }
  for (std::size_t i = 0; i < problem.box.size(); ++i) {
    Vector values;
    for (const Solution& solution : known) values.push_back(solution.states[0][i]);
    setting.variable_extents.push_back(variable_extent(problem.box[i], std::move(values)));
  }
  return setting;
}

void find_logarithmic_variables(Setting& setting, const std::vector<Solution>& known) {
  const CycleEquations equations(setting, 1);
  for (std::size_t i = 0; i < setting.variable_extents.size(); ++i) {
    Extent& extent = setting.variable_extents[i];
    extent.is_logarithmic = std::ranges::any_of(known, [&](const Solution& solution) {
      return extent.is_minute(solution.states[0][i]) && is_steep_beside_end(equations, solution, i);
    });
  }
}

}  // namespace bifsweep::continuation
