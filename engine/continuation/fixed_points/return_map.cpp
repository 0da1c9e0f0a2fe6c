#include "engine/continuation/fixed_points/return_map.hpp"

#include <algorithm>

#include "engine/numerics/dense/eigenvalues.hpp"

namespace bifsweep::continuation {

ReturnMap::ReturnMap(const CycleEquations& equations, const Vector& point)
    : setting_(&equations.setting()),
      parameters_(equations.all_parameters(point)),
      step_(equations.family().step(parameters_)),
      state_unit_(equations.state_unit(point)),
      parameter_unit_(equations.free_parameters(equations.unit_at(point))) {
  const Family& family = equations.family();
  const std::size_t n = family.dimension();
  for (std::size_t k = 0; k < static_cast<std::size_t>(equations.period()); ++k) {
    Stage& stage = stages_.emplace_back(Stage{.values = equations.stage(point, k)});
    stage.linear = family.linearise(stage.values, parameters_);
    stage.by_unknowns = diagonal_block(stage.linear.jacobian, n, family.stage_size() - n);
    Matrix here = increment_jacobian(stage);
    // I + step J is the product of the stages' own such matrices.
    if (k > 0) here.entries = here.entries + jacobian_.entries + step_ * (here * jacobian_).entries;
    jacobian_ = std::move(here);
  }
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) jacobian_(i, j) *= state_unit_[j] / state_unit_[i];
  }
}

/// By the variables, with the unknowns following them as the implicit function theorem says.
Matrix ReturnMap::increment_jacobian(const Stage& stage) const {
  const Matrix& whole = stage.linear.jacobian;
  const std::size_t n = state_unit_.size();
  const std::size_t unknowns = stage.by_unknowns.rows;
  Matrix result = diagonal_block(whole, 0, n);
  if (unknowns == 0) return result;
  std::vector<Vector> pushes(n);
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t k = 0; k < unknowns; ++k) pushes[j].push_back(whole(n + k, j));
  }
  const std::vector<Vector> responses = solve(stage.by_unknowns, pushes).solutions;
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t k = 0; k < unknowns; ++k) result(i, j) -= whole(i, n + k) * responses[j][k];
    }
  }
  return result;
}

std::vector<Complex> ReturnMap::eigenvalues() const {
  return bifsweep::eigenvalues(jacobian_.entries);
}

double ReturnMap::growth(Complex eigenvalue) const {
  if (step_ == 0) return eigenvalue.real();  // Even if its square overflows.
  const double modulus = std::abs(1.0 + step_ * eigenvalue);
  return (2 * eigenvalue.real() + step_ * std::norm(eigenvalue)) / (modulus + 1);
}

/// The unknowns' part of `path` is found order by order, so that the residual stays at zero.
Family::Jet ReturnMap::increment_along(const Stage& stage, Family::Jet path) const {
  const Family& family = *setting_->family;
  const std::size_t n = dimension();
  const std::size_t unknowns = stage.by_unknowns.rows;
  for (std::size_t order = 0; unknowns > 0 && order < path.size(); ++order) {
    const Vector push = part(family.along(stage.values, parameters_, path)[order], n, unknowns);
    const Vector response = solve(stage.by_unknowns, {push}).solutions[0];
    for (std::size_t k = 0; k < unknowns; ++k) path[order][n + k] = -response[k];
  }
  return family.along(stage.values, parameters_, path);
}

Family::Jet ReturnMap::along(const Vector& direction) const {
  const Family& family = *setting_->family;
  const std::size_t n = dimension();
  Family::Jet path = still_path(3);
  for (std::size_t i = 0; i < n; ++i) path[0][i] = direction[i] * state_unit_[i];
  double step_rate = 0;
  for (std::size_t j = 0; n + j < direction.size(); ++j) {
    const double rate = direction[n + j] * parameter_unit_[j];
    path[0][family.stage_size() + setting_->free[j]] = rate;
    step_rate += family.step_slope(setting_->free[j]) * rate;
  }
  return along_path(std::move(path), step_rate);
}

Family::Jet ReturnMap::still_path(std::size_t order) const {
  const Family& family = *setting_->family;
  return Family::Jet(order, Vector(family.stage_size() + family.varied_slots().size()));
}

Vector ReturnMap::taylor_term(const std::vector<Vector>& path) const {
  Family::Jet derivatives = still_path(path.size() > 3 ? 5 : 3);
  double factorial = 1;
  for (std::size_t k = 0; k < path.size(); ++k) {
    factorial *= static_cast<double>(k + 1);
    std::ranges::copy(factorial * from_units(path[k], state_unit_), derivatives[k].begin());
  }
  return (1 / factorial) * along_path(std::move(derivatives), 0)[path.size() - 1];
}

Family::Jet ReturnMap::along_path(Family::Jet path, double step_rate) const {
  const std::size_t n = dimension();
  Family::Jet total(path.size(), Vector(n));
  for (const Stage& stage : stages_) {
    const Family::Jet increment = increment_along(stage, path);
    for (std::size_t order = 0; order < path.size(); ++order) {
      const Vector& lower = order == 0 ? stage.linear.values : increment[order - 1];
      for (std::size_t i = 0; i < n; ++i) {
        total[order][i] += increment[order][i] / state_unit_[i];
        // Leibniz's rule for step * increment.
        path[order][i] +=
            step_ * increment[order][i] + static_cast<double>(order + 1) * step_rate * lower[i];
      }
    }
  }
  return total;
}

Vector ReturnMap::second(const Vector& u, const Vector& v) const {
  // Polarisation, with both at one length so that neither is lost in the other's rounding.
  const double u_length = norm(u);
  const double v_length = norm(v);
  if (u_length == 0 || v_length == 0) return Vector(dimension());
  const Vector a = (1 / u_length) * u;
  const Vector b = (1 / v_length) * v;
  return (u_length * v_length / 4) * (along(a + b)[1] - along(a - b)[1]);
}

}  // namespace bifsweep::continuation
