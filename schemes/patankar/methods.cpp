// Modified Patankar-Runge-Kutta schemes (Burchard, Deleersnijder and Meister; Kopecz and Meister).

#include <algorithm>
#include <cmath>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"
#include "schemes/patankar/computed_stages.hpp"
#include "schemes/patankar/stated_stages.hpp"
#include "schemes/request.hpp"

namespace bifsweep {
namespace {

using Id = PatankarStages::Id;
constexpr Id old_state = PatankarStages::start;

Scheme patankar_scheme(const Model& model, const PatankarMethod& method, int order) {
  const FlowNetwork network = flows_of(model);
  Scheme scheme = scheme_from_increment(model, patankar_increment(model, network, method), order);
  scheme.system.next = patankar_next(model, network, method);
  scheme.system.keeps_equilibria =
      order == 1 && std::ranges::none_of(network.flows, [](const Flow& flow) {
        return flow.takes() && !flow.rest.is(0);
      });
  scheme.is_positive = true;
  state_patankar(scheme, network, method);
  return scheme;
}

double number_option(const SchemeRequest& request, const std::string& name, double fallback) {
  const Expr value = request.option(name).value_or(fallback);
  if (!value.is_constant() || !std::isfinite(value.value())) {
    throw InputError("scheme '" + request.label + "': '" + name + "' must be a number");
  }
  return value.value();
}

/// The step of order 2, from the stage that has been taken at `a` of the step.
Id second_order_step(PatankarStages& stages, Id second, double a) {
  const double late = 1 / (2 * a);
  return stages.solve({{1 - late, old_state}, {late, second}}, stages.extrapolate(second, 1 / a),
                      1);
}

}  // namespace

Scheme mpe(const SchemeRequest& request) {
  const auto method = [](PatankarStages& stages) { stages.solve({{1, old_state}}, old_state, 1); };
  return patankar_scheme(request.model, method, 1);
}

Scheme mprk22(const SchemeRequest& request) {
  const double a = number_option(request, "alpha", 1);
  if (a < 0.5) {
    throw InputError("scheme '" + request.label +
                     "': 'alpha' must be at least 0.5, or the scheme is not positive");
  }
  const auto method = [a](PatankarStages& stages) {
    second_order_step(stages, stages.solve({{a, old_state}}, old_state, a), a);
  };
  return patankar_scheme(request.model, method, 2);
}

Scheme mprk43(const SchemeRequest& request) {
  const double a = number_option(request, "alpha", 1);
  const double b = number_option(request, "beta", 0.5);
  // On the edge of what is allowed a weight is 0, but for rounding.
  const auto rounded = [](double weight) {
    return std::abs(weight) < 16 * machine_epsilon ? 0 : weight;
  };
  const double a31 = rounded((3 * a * b * (1 - a) - b * b) / (a * (2 - 3 * a)));
  const double a32 = rounded(b * (b - a) / (a * (2 - 3 * a)));
  const double b2 = rounded((3 * b - 2) / (6 * a * (b - a)));
  const double b3 = (2 - 3 * a) / (6 * b * (b - a));
  const double b1 = rounded(1 - b2 - b3);
  const double q = 1 + rounded(1 / (3 * a * (a31 + a32) * b3) - 1);
  const auto is_allowed = [](double weight) { return weight >= 0 && std::isfinite(weight); };
  if (!std::ranges::all_of(std::array{a - 0.5, a31, a32, b1, b2, b3, q}, is_allowed)) {
    throw InputError("scheme '" + request.label + "': with alpha = " + format_number(a, 6) +
                     " and beta = " + format_number(b, 6) +
                     " the scheme is not positive; the usual choices are alpha=1:beta=0.5 and "
                     "alpha=0.5:beta=0.75");
  }
  const auto method = [=](PatankarStages& stages) {
    const Id second = stages.solve({{a, old_state}}, old_state, a);
    const Id third =
        stages.solve({{a31, old_state}, {a32, second}}, stages.extrapolate(second, q), b);
    const Id estimate = second_order_step(stages, second, a);
    stages.solve({{b1, old_state}, {b2, second}, {b3, third}}, estimate, 1);
  };
  return patankar_scheme(request.model, method, 3);
}

}  // namespace bifsweep
