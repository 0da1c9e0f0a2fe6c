#include "engine/continuation/fixed_points/cycle_equations.hpp"

#include <algorithm>
#include <numbers>

#include "engine/structure/angles.hpp"

namespace bifsweep::continuation {

Vector Setting::parameters_at(std::span<const double> values) const {
  Vector all = parameters;
  for (std::size_t j = 0; j < free.size(); ++j) all[family->varied_slots()[free[j]]] = values[j];
  return all;
}

Vector Setting::varied_at(std::span<const double> values) const {
  Vector varied;
  for (const std::size_t slot : family->varied_slots()) varied.push_back(parameters[slot]);
  for (std::size_t j = 0; j < free.size(); ++j) varied[free[j]] = values[j];
  return varied;
}

Setting Setting::along(std::size_t varied, double value) const {
  Setting line = *this;
  line.parameters[family->varied_slots()[1 - varied]] = value;
  line.free = {varied};
  line.parameter_extents = {parameter_extents[varied]};
  return line;
}

CycleEquations::CycleEquations(Setting setting, int period)
    : setting_(std::move(setting)),
      period_(static_cast<std::size_t>(period)),
      has_angles_(std::ranges::any_of(setting_.variable_extents, &Extent::is_circle)) {}

double CycleEquations::turn_of(std::size_t coordinate) const {
  const std::size_t entry = coordinate % family().stage_size();
  const Extent& extent = setting_.variable_extents[family().variable_of(entry)];
  return extent.is_circle() && !family().is_rate(entry) ? extent.period : 0;
}

Vector CycleEquations::brought_near(Vector point, const Vector& other) const {
  for (std::size_t i = 0; has_angles_ && i < size(); ++i) {
    if (turn_of(i) > 0) point[i] = other[i] + difference_on_circle(point[i], other[i], turn_of(i));
  }
  return point;
}

Family::Linearisation CycleEquations::linearise(const Vector& point) const {
  const std::size_t width = family().stage_size();
  const Vector parameters = all_parameters(point);
  Family::Linearisation equations{Vector(size()), Matrix(size(), point.size())};
  for (std::size_t first = 0; first < size(); first += width) {
    const auto [values, jacobian] = family().linearise(part(point, first, width), parameters);
    for (std::size_t i = 0; i < width; ++i) {
      equations.values[first + i] = values[i];
      for (std::size_t j = 0; j < width; ++j) {
        equations.jacobian(first + i, first + j) = jacobian(i, j);
      }
      for (std::size_t j = 0; j < setting_.free.size(); ++j) {
        equations.jacobian(first + i, size() + j) = jacobian(i, width + setting_.free[j]);
      }
    }
  }
  if (period_ > 1) link_stages(point, family().step(parameters), equations);
  return equations;
}

/// Each stage's increment must lead to the next stage.
void CycleEquations::link_stages(const Vector& point, double step,
                                 Family::Linearisation& equations) const {
  const std::size_t width = family().stage_size();
  for (std::size_t first = 0; first < size(); first += width) {
    for (std::size_t here = first; here < first + family().dimension(); ++here) {
      const std::size_t next = (here + width) % size();
      double change = point[next] - point[here];
      if (const double turn = turn_of(here); turn > 0) {
        change -= turn * std::round((change - step * equations.values[here]) / turn);
      }
      const double slope = change / step;
      equations.values[here] -= slope;
      equations.jacobian(here, here) += 1 / step;
      equations.jacobian(here, next) -= 1 / step;
      for (std::size_t j = 0; j < setting_.free.size(); ++j) {
        equations.jacobian(here, size() + j) +=
            family().step_slope(setting_.free[j]) * slope / step;
      }
    }
  }
}

Vector CycleEquations::unit_at(const Vector& point) const {
  const std::size_t width = family().stage_size();
  // A cycle's length is then the root mean square over its stages.
  const double spread = std::sqrt(static_cast<double>(period_));
  const double step = period_ > 1 ? std::abs(family().step(all_parameters(point))) : 1;
  Vector unit(point.size());
  for (std::size_t first = 0; first < size(); first += width) {
    for (std::size_t i = 0; i < width; ++i) {
      const std::size_t variable = family().variable_of(i);
      unit[first + i] = setting_.variable_extents[variable].unit_at(point[first + variable]) *
                        spread / (family().is_rate(i) ? step : 1);
    }
  }
  for (std::size_t j = 0; j < setting_.free.size(); ++j) {
    unit[size() + j] = setting_.parameter_extents[j].unit_at(point[size() + j]);
  }
  return unit;
}

Vector CycleEquations::state_unit(const Vector& stage) const {
  Vector unit(family().dimension());
  for (std::size_t i = 0; i < unit.size(); ++i) {
    unit[i] = setting_.variable_extents[i].unit_at(stage[i]);
  }
  return unit;
}

Box CycleEquations::bounds() const {
  Box bounds;
  for (std::size_t i = 0; i < size(); ++i) {
    const std::size_t entry = i % family().stage_size();
    bounds.push_back(entry < family().dimension() ? setting_.variable_extents[entry].bounds()
                                                  : Range{-infinity, infinity});
  }
  for (const Extent& extent : setting_.parameter_extents) bounds.push_back(extent.range);
  return bounds;
}

Vector CycleEquations::stage(const Vector& point, std::size_t index) const {
  return part(point, index * family().stage_size(), family().stage_size());
}

Vector CycleEquations::free_parameters(const Vector& point) const {
  return part(point, size(), setting_.free.size());
}

Vector CycleEquations::all_parameters(const Vector& point) const {
  return setting_.parameters_at(std::span(point).subspan(size()));
}

Solution CycleEquations::solution(const Vector& point) const {
  Solution result{setting_.varied_at(std::span(point).subspan(size()))};
  for (std::size_t k = 0; k < period_; ++k) {
    Vector& state =
        result.states.emplace_back(part(point, k * family().stage_size(), family().dimension()));
    for (std::size_t i = 0; has_angles_ && i < state.size(); ++i) {
      const double low = setting_.variable_extents[i].range.low;
      if (turn_of(i) > 0) state[i] = low + wrapped(state[i] - low, turn_of(i));
    }
  }
  return result;
}

Vector CycleEquations::point_at_rest(const Vector& state, const Vector& free_parameters) const {
  const Vector parameters = all_parameters(followed_by(Vector(size()), free_parameters));
  return followed_by(family().stage_at_rest(state, parameters), free_parameters);
}

bool CycleEquations::is_same_place(const Vector& a, const Vector& b) const {
  const Vector unit = unit_at(a);
  constexpr double same_state = 5e-5;
  constexpr double same_parameters = 1e-8;
  const Vector gap = a - b;
  return norm(gap, unit) < same_state &&
         norm(free_parameters(gap), free_parameters(unit)) < same_parameters;
}

std::vector<Vector> CycleEquations::rotations(const Vector& point) const {
  std::vector<Vector> result(period_, point);
  for (std::size_t k = 1; k < period_; ++k) {
    double* const first = result[k].data();
    std::rotate(first, first + k * family().stage_size(), first + size());
  }
  return result;
}

Vector CycleEquations::least_rotation(const Vector& point) const {
  return std::ranges::min(rotations(point));
}

Vector CycleEquations::doubled(const Vector& point) const {
  return followed_by(part(point, 0, size()), point);
}

Vector CycleEquations::halved(const Vector& point) const {
  return followed_by(part(point, 0, size() / 2), free_parameters(point));
}

Vector CycleEquations::split(const Vector& point) const {
  if (period_ % 2 != 0) return {};
  const std::size_t half = size() / 2;
  Vector gap = part(point, 0, half) - part(point, half, half);
  for (std::size_t i = 0; has_angles_ && i < half; ++i) {
    if (turn_of(i) > 0) gap[i] = difference_on_circle(gap[i], 0, turn_of(i));
  }
  return in_units(std::move(gap), unit_at(point));
}

bool CycleEquations::repeats_itself(const Vector& point, double tolerance) const {
  if (period_ == 1) return false;
  const Vector unit = unit_at(point);
  for (std::size_t shorter = 1; 2 * shorter <= period_; ++shorter) {
    if (period_ % shorter != 0) continue;
    Vector later = point;
    std::rotate(later.data(), later.data() + shorter * family().stage_size(),
                later.data() + size());
    // Over all stages, each gap of a half is met twice.
    if (distance(brought_near(later, point), point, unit) < std::numbers::sqrt2 * tolerance)
      return true;
  }
  return false;
}

}  // namespace bifsweep::continuation
