#include "models/model.hpp"

#include "engine/symbolic/traversal.hpp"

namespace bifsweep {

Expr next_symbol(const std::string& variable) { return Expr::symbol("next(" + variable + ")"); }

State Model::state() const {
  State symbols;
  for (const Variable& variable : variables) symbols.push_back(Expr::symbol(variable.name));
  return symbols;
}

State Model::system_parameters() const {
  State symbols;
  for (const Parameter& parameter : parameters) symbols.push_back(Expr::symbol(parameter.name));
  return joined(symbols, {dt_symbol(), automatic_q_symbol()});
}

State Model::rate(const State& at, const Expr& time) const {
  return substitute(right_side, joined(state(), {time_symbol()}), joined(at, {time}));
}

System Model::system() const {
  System result{.variables = state(), .parameters = system_parameters()};
  if (is_map) {
    result.kind = System::Kind::map;
    result.step = 1;
    result.increment = right_side - state();
    result.next = right_side;
  } else {
    result.step = dt_symbol();
    result.increment = right_side;
    result.keeps_equilibria = true;
  }
  return result;
}

}  // namespace bifsweep
