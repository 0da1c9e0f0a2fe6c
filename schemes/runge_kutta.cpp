// The explicit standards.

#include <functional>

#include "engine/symbolic/traversal.hpp"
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
  return (k1 + 2 * (k2 + k3) + k4) / 6;
}

/// A rate as `rest * factor / divisor`, where the last two depend on the parameters alone.
struct ScaledRate {
  Expr rest;
  Expr factor = 1;
  Expr divisor = 1;
};

ScaledRate scaled(const Expr& rate, const ExprSet& moving) {
  const auto is_steady = [&](std::size_t arg) { return !moving.contains(rate.arg(arg)); };
  if (rate.op() == Op::multiply && is_steady(0)) return {rate.arg(1), rate.arg(0)};
  if (rate.op() == Op::multiply && is_steady(1)) return {rate.arg(0), rate.arg(1)};
  if (rate.op() == Op::divide && is_steady(1)) return {rate.arg(0), 1, rate.arg(1)};
  return {rate};
}

/// The map, with each rate's scale and the divisor of the mean slope moved into the step size. That
/// saves a product in each stage.
Scheme stepped(const Model& model, Method method, int order) {
  const State changing = joined(model.state(), {time_symbol()});
  const ExprSet moving = dependents(model.right_side, changing);
  std::vector<ScaledRate> rates;
  State rests;
  for (const Expr& rate : model.right_side)
    rests.push_back(rates.emplace_back(scaled(rate, moving)).rest);
  const auto moved = [&](const Expr& h, const State& slope) {
    State x = model.state();
    for (std::size_t i = 0; i < x.size(); ++i) {
      const Expr& k = slope[i];
      const Expr length = h * (rates[i].factor / rates[i].divisor);
      const bool is_mean = k.op() == Op::divide && k.arg(1).is_constant();
      x[i] = x[i] + (is_mean ? length / k.arg(1) * k.arg(0) : length * k);
    }
    return x;
  };
  const State slope = method(rests, [&](const Expr& fraction, const State& earlier) {
    const Expr h = fraction * dt_symbol();
    return substitute(rests, changing, joined(moved(h, earlier), {time_symbol() + h}));
  });
  State increment;
  for (std::size_t i = 0; i < slope.size(); ++i) {
    increment.push_back(rates[i].factor * slope[i] / rates[i].divisor);
  }
  Scheme scheme = scheme_from_increment(model, increment, order);
  scheme.system.next = moved(dt_symbol(), slope);
  return scheme;
}

Scheme runge_kutta(const Model& model, Method method, int order) {
  Scheme scheme = stepped(model, method, order);
  const State x = model.state();
  int count = 0;
  const auto named = [&](State slopes) {
    const std::string stem = "k" + std::to_string(++count) + "_";
    for (std::size_t i = 0; i < x.size(); ++i)
      slopes[i] = state_formula(scheme, stem + x[i].name(), slopes[i]);
    return slopes;
  };
  const State k1 = order == 1 ? model.right_side : named(model.right_side);
  const State shown = method(k1, [&](const Expr& fraction, const State& slope) {
    const Expr h = fraction * dt_symbol();
    return named(model.rate(x + h * slope, time_symbol() + h));
  });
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
