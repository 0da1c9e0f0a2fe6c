#include "engine/stepping/flow/flow_equations.hpp"

#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/factor.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

std::vector<bool> own_factors(const System& flow) {
  std::vector<bool> found;
  for (std::size_t i = 0; i < flow.dimension(); ++i) {
    found.push_back(divided_by_factor(flow.increment[i], flow.variables[i]).has_value());
  }
  return found;
}

KernelSpec in_coordinates(const System& flow) {
  const State origins = private_symbols("origin", flow.dimension());
  KernelSpec spec{.inputs = joined(flow.parameters, origins),
                  .state = private_symbols("coordinate", flow.dimension()),
                  .outputs = flow.increment};
  State variables = spec.state;
  for (std::size_t i = 0; i < flow.dimension(); ++i) {
    if (const auto per_capita = divided_by_factor(flow.increment[i], flow.variables[i])) {
      variables[i] = origins[i] * exp(spec.state[i]);
      // At 0 the variable stays put, unless its rate is undefined there.
      spec.outputs[i] = select(equal(origins[i], 0), flow.increment[i], *per_capita);
    }
  }
  spec.outputs = substitute(spec.outputs, flow.variables, variables);
  if (flow.is_forced()) {
    spec.state.push_back(time_symbol());
    spec.outputs.emplace_back(1);
  }
  return spec;
}

}  // namespace

FlowEquations::FlowEquations(const System& flow, Isa isa)
    : dimension(flow.dimension()),
      is_forced(flow.is_forced()),
      is_logarithmic(own_factors(flow)),
      spec(in_coordinates(flow)),
      rates(spec, isa, Kernel::Lanes::one),
      plain_rates(joined(spec.inputs, spec.state), spec.outputs),
      jacobian(joined(spec.inputs, spec.state),
               flattened(bifsweep::jacobian(spec.outputs, spec.state))),
      switches(flow),
      sample_time(flow.parameters, {flow.step}) {}

}  // namespace bifsweep
