#include "schemes/request.hpp"

#include <algorithm>

namespace bifsweep {

std::optional<Expr> SchemeRequest::option(const std::string& name) const {
  const auto found = std::ranges::find(options, name, &NamedExpr::name);
  return found == options.end() ? std::nullopt : std::optional(found->value);
}

Scheme scheme_from_increment(const Model& model, const State& increment, int order) {
  return {.system = {.kind = System::Kind::map,
                     .variables = model.state(),
                     .parameters = model.system_parameters(),
                     .step = dt_symbol(),
                     .increment = increment,
                     .next = model.state() + dt_symbol() * increment,
                     .rates = model.right_side,
                     .periods = model.periods()},
          .order = order};
}

Expr state_formula(Scheme& scheme, const std::string& name, const Expr& value) {
  // A name that the model uses for something else gets a mark.
  const State taken = joined(scheme.system.variables, scheme.system.parameters);
  Expr symbol = Expr::symbol(name);
  while (std::ranges::count(taken, symbol) > 0) symbol = Expr::symbol(symbol.name() + "_s");
  scheme.formulas.push_back({symbol, value});
  return symbol;
}

void state_map(Scheme& scheme, const State& next) {
  for (std::size_t i = 0; i < next.size(); ++i) {
    scheme.formulas.push_back({next_symbol(scheme.system.variables[i].name()), next[i]});
  }
}

}  // namespace bifsweep
