// Schemes with a denominator function phi in place of dt (Mickens; Dimitrov and Kojouharov).

#include "schemes/request.hpp"
#include "schemes/split.hpp"

namespace bifsweep {
namespace {

Expr q_of(const SchemeRequest& request) {
  return request.option("q").value_or(automatic_q_symbol());
}

/// phi/dt, where phi = (1 - exp(-q dt))/q.
Expr damping(const Expr& q) { return exprel(-(q * dt_symbol())); }

Expr state_phi(Scheme& scheme, const Expr& q) {
  if (q.is(0)) return dt_symbol();
  return state_formula(scheme, "phi", (1 - exp(-(q * dt_symbol()))) / q);
}

/// x+ = (x + phi P)/(1 + phi D/x), which keeps positive states positive.
Scheme production_destruction(const Model& model, const Expr& q) {
  Scheme scheme = scheme_from_increment(model, model.right_side, 1);
  scheme.is_positive = true;
  System& map = scheme.system;
  map.keeps_equilibria = true;
  const Expr phi = dt_symbol() * damping(q);
  const Expr shown_phi = state_phi(scheme, q);
  State shown;
  for (std::size_t i = 0; i < map.dimension(); ++i) {
    const Expr& x = map.variables[i];
    const Split split(model, i, false);
    const Expr growth = split.gain(phi, 1);
    const Expr decline = split.loss(phi, split.where_defined(1));
    map.next[i] =
        split.inflow().is(0) ? x * (growth / decline) : (x * growth + split.inflow(phi)) / decline;
    map.increment[i] = damping(q) * model.right_side[i] / decline;
    map.keeps_equilibria = map.keeps_equilibria && !split.can_lose_at_zero();

    state_formula(scheme, "P_" + x.name(), split.production());
    state_formula(scheme, "D_" + x.name(), split.destruction());
    shown.push_back((x * (1 + shown_phi * split.gain()) + shown_phi * split.inflow()) /
                    (1 + shown_phi * split.loss()));
  }
  state_map(scheme, shown);
  return scheme;
}

}  // namespace

Scheme esn(const SchemeRequest& request) {
  const Model& model = request.model;
  const Expr q = q_of(request);
  Scheme scheme = scheme_from_increment(model, damping(q) * model.right_side, 1);
  scheme.system.next = model.state() + dt_symbol() * damping(q) * model.right_side;
  scheme.system.keeps_equilibria = true;
  scheme.q = q;
  state_map(scheme, model.state() + state_phi(scheme, q) * model.right_side);
  return scheme;
}

Scheme patankar(const SchemeRequest& request) { return production_destruction(request.model, 0); }

Scheme nsfd(const SchemeRequest& request) {
  Scheme scheme = production_destruction(request.model, q_of(request));
  scheme.q = q_of(request);
  return scheme;
}

}  // namespace bifsweep
