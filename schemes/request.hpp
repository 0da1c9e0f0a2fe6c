#pragma once

#include "schemes/scheme.hpp"

namespace bifsweep {

/// What a family of schemes is asked for.
struct SchemeRequest {
  const Model& model;
  std::string label;
  std::vector<NamedExpr> options;

  std::optional<Expr> option(const std::string& name) const;
};

/// The map x + dt * increment of the model's variables.
Scheme scheme_from_increment(const Model& model, const State& increment, int order);

/// Notes `name = value` among a scheme's formulas, and returns the symbol `name`.
Expr state_formula(Scheme& scheme, const std::string& name, const Expr& value);

/// Notes `next(x) = value` for each variable.
void state_map(Scheme& scheme, const State& next);

Scheme euler(const SchemeRequest& request);
Scheme heun(const SchemeRequest& request);
Scheme midpoint(const SchemeRequest& request);
Scheme rk4(const SchemeRequest& request);
Scheme backward_euler(const SchemeRequest& request);
Scheme trapezoid(const SchemeRequest& request);
Scheme esn(const SchemeRequest& request);
Scheme patankar(const SchemeRequest& request);
Scheme nsfd(const SchemeRequest& request);
Scheme mpe(const SchemeRequest& request);
Scheme mprk22(const SchemeRequest& request);
Scheme mprk43(const SchemeRequest& request);
Scheme neds(const SchemeRequest& request);

/// Solves a scheme's equations for the next state. Throws InputError if that cannot be done.
Scheme written_scheme(const Model& model, const WrittenScheme& written);

/// Newton's method is compiled for at most this many unknowns.
inline constexpr std::size_t most_implicit_unknowns = 24;

}  // namespace bifsweep
