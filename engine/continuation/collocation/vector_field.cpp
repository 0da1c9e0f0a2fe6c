#include "engine/continuation/collocation/vector_field.hpp"

#include "engine/continuation/collocation/rule.hpp"
#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/factor.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep::continuation {
namespace {

State varied_symbols(const Problem& problem) {
  State symbols;
  for (const std::size_t slot : problem.varied_slots()) {
    symbols.push_back(problem.system.parameters[slot]);
  }
  return symbols;
}

KernelSpec field_spec(const Problem& problem, const Expr& period) {
  const System& system = problem.system;
  const std::size_t n = system.dimension();
  const State coordinates = private_symbols("coordinate", n);
  const State is_logarithm = private_symbols("logarithmic", n);
  const Expr phase = private_symbols("phase", 1)[0];
  // With its own factor cancelled, a rate per head has a value even where the population
  // underflows.
  const auto per_head = divided_by_factors(system.increment, system.variables);
  State values;
  State rates;
  for (std::size_t i = 0; i < n; ++i) {
    values.push_back(select(is_logarithm[i], exp(coordinates[i]), coordinates[i]));
    const Expr relative = per_head[i].value_or(system.increment[i] * exp(-coordinates[i]));
    rates.push_back(select(is_logarithm[i], relative, system.increment[i]));
  }
  rates = substitute(rates, joined(system.variables, {time_symbol()}),
                     joined(values, {phase * period}));
  const State state = joined(coordinates, {phase});
  const ExprMatrix slopes = jacobian(rates, joined(coordinates, varied_symbols(problem)));
  const State inputs = joined(system.parameters, is_logarithm);
  return {.inputs = inputs,
          .state = state,
          .next = state,
          .outputs = joined(rates, flattened(slopes)),
          .lanes = degree};
}

Tape period_tape(const Problem& problem, const Expr& period) {
  return {problem.system.parameters,
          joined({period}, jacobian({period}, varied_symbols(problem))[0])};
}

}  // namespace

double Chart::value_of(std::size_t variable, double coordinate) const {
  return kinds[variable] == Kind::logarithmic ? std::exp(coordinate) : coordinate;
}

Vector Chart::state_of(Vector coordinates) const {
  for (std::size_t i = 0; i < kinds.size(); ++i) coordinates[i] = value_of(i, coordinates[i]);
  return coordinates;
}

Vector Chart::coordinates_of(Vector state) const {
  for (std::size_t i = 0; i < kinds.size(); ++i) {
    if (kinds[i] != Kind::plain) state[i] = kinds[i] == Kind::zero ? 0 : std::log(state[i]);
  }
  return state;
}

VectorField::VectorField(const Problem& problem)
    : dimension_(problem.system.dimension()),
      slope_count_(dimension_ + problem.varied.size()),
      forcing_(problem.system.is_forced() ? periodic_forcing(problem) : std::nullopt),
      period_(period_tape(problem, forcing_ ? forcing_->period : 1)),
      kernel_(field_spec(problem, forcing_ ? forcing_->period : 1), problem.isa) {}

VectorField::Sampler::Sampler(const VectorField& field, const Chart& chart,
                              const Vector& parameters)
    : field_(field), workspace_(field.kernel_.workspace()) {
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    std::ranges::fill(workspace_.input(i), parameters[i]);
  }
  for (std::size_t i = 0; i < chart.dimension(); ++i) {
    std::ranges::fill(workspace_.input(parameters.size() + i),
                      chart.kinds[i] == Chart::Kind::logarithmic ? 1 : 0);
  }
  field.kernel_.prepare(workspace_);
}

void VectorField::Sampler::put(std::size_t point, const double* coordinates, double phase) {
  for (std::size_t i = 0; i < field_.dimension_; ++i) workspace_.state(i)[point] = coordinates[i];
  workspace_.state(field_.dimension_)[point] = phase;
}

}  // namespace bifsweep::continuation
