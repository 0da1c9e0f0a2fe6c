// The implicit standards.

#include "engine/errors.hpp"
#include "schemes/request.hpp"

namespace bifsweep {
namespace {

/// The slope is the new state's with the weight `theta`, and the old state's with the rest.
Scheme theta_method(const SchemeRequest& request, double theta, int order) {
  const Model& model = request.model;
  const State x = model.state();
  if (x.size() > most_implicit_unknowns) {
    throw InputError("scheme '" + request.label + "' takes at most " +
                     std::to_string(most_implicit_unknowns) + " variables, and " + model.name +
                     " has " + std::to_string(x.size()) +
                     "; for a stiff model use 'ode' or 'patankar'");
  }
  ImplicitEquations equations{.guess = x, .at_rest = x};
  for (std::size_t i = 0; i < x.size(); ++i) {
    equations.unknowns.push_back(next_symbol(x[i].name()));
    equations.variable_of.push_back(i);
  }
  const State slope = theta * model.rate(equations.unknowns, time_symbol() + dt_symbol()) +
                      (1 - theta) * model.right_side;
  equations.residual = slope - (equations.unknowns - x) / dt_symbol();

  Scheme scheme = scheme_from_increment(model, slope, order);
  state_map(scheme, scheme.system.next);
  scheme.system.next = equations.unknowns;
  scheme.system.implicit = equations;
  scheme.system.keeps_equilibria = true;
  return scheme;
}

}  // namespace

Scheme backward_euler(const SchemeRequest& request) { return theta_method(request, 1, 1); }

Scheme trapezoid(const SchemeRequest& request) { return theta_method(request, 0.5, 2); }

}  // namespace bifsweep
