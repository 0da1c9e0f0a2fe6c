// The explicit standards.

#include <functional>

#include "schemes/request.hpp"

namespace bifsweep {
namespace {

/// The slope at the state reached along `slope` after a `fraction` of the step.
using Stage = std::function<State(const Expr& fraction, const State& slope)>;
using Method = State (*)(const State& k1, const Stage& stage);

State euler_increment(const State& k1, const Stage&) { return k1; }

/// Heun's method: the mean of the slopes at both ends of an Euler step.
State heun_increment(const State& k1, const Stage& stage) { return (k1 + stage(1, k1)) / 2; }

State midpoint_increment(const State& k1, const Stage& stage) { return stage(0.5, k1); }

State rk4_increment(const State& k1, const Stage& stage) {
  const State k2 = stage(0.5, k1);
  const State k3 = stage(0.5, k2);
  const State k4 = stage(1, k3);
  return (k1 + k4 + 2 * (k2 + k3)) / 6;
}

/// x + dt * (sum/n) as x + (dt/n) * sum, which saves a product in each step.
Expr stepped(const Expr& x, const Expr& increment) {
  const bool is_mean = increment.op() == Op::divide && increment.arg(1).is_constant();
  return x +
         (is_mean ? dt_symbol() / increment.arg(1) * increment.arg(0) : dt_symbol() * increment);
}

Scheme runge_kutta(const Model& model, Method method, int order) {
  const State x = model.state();
  const Stage stage = [&](const Expr& fraction, const State& slope) {
    const Expr h = fraction * dt_symbol();
    return model.rate(x + h * slope, time_symbol() + h);
  };
  Scheme scheme = scheme_from_increment(model, method(model.right_side, stage), order);
  for (std::size_t i = 0; i < x.size(); ++i)
    scheme.system.next[i] = stepped(x[i], scheme.system.increment[i]);

  int count = 0;
  const auto named = [&](State slopes) {
    const std::string stem = "k" + std::to_string(++count) + "_";
    for (std::size_t i = 0; i < x.size(); ++i)
      slopes[i] = state_formula(scheme, stem + x[i].name(), slopes[i]);
    return slopes;
  };
  const State k1 = order == 1 ? model.right_side : named(model.right_side);
  const State shown = method(
      k1, [&](const Expr& fraction, const State& slope) { return named(stage(fraction, slope)); });
  state_map(scheme, x + dt_symbol() * shown);
  return scheme;
}

}  // namespace

Scheme euler(const SchemeRequest& request) {
  Scheme scheme = runge_kutta(request.model, euler_increment, 1);
  scheme.system.keeps_equilibria = true;
  return scheme;
}

Scheme heun(const SchemeRequest& request) { return runge_kutta(request.model, heun_increment, 2); }
Scheme midpoint(const SchemeRequest& request) {
  return runge_kutta(request.model, midpoint_increment, 2);
}
Scheme rk4(const SchemeRequest& request) { return runge_kutta(request.model, rk4_increment, 4); }

}  // namespace bifsweep
