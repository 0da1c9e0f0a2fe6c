#pragma once

#include "engine/equilibria/search/root_finder.hpp"

namespace bifsweep::testing {

inline const Expr x = Expr::symbol("x");
inline const Expr y = Expr::symbol("y");
inline const Expr z = Expr::symbol("z");
inline const Expr a = Expr::symbol("a");
inline const Expr b = Expr::symbol("b");

inline Expr call(Op op, const Expr& argument) { return Expr::make(op, {argument}); }

/// A flow in the first of x, y and z, with the parameters a, b and dt.
inline System flow(const State& rates) {
  State variables = {x, y, z};
  variables.resize(rates.size());
  return {.variables = variables,
          .parameters = {a, b, dt_symbol()},
          .step = dt_symbol(),
          .increment = rates};
}

inline RootSet find_in_cell(const RootFinder& finder, const std::vector<double>& parameters) {
  Cells cells(parameters.size(), 0);
  cells.add(parameters, {});
  return finder.find(cells).front();
}

inline RootSet roots_of(const State& rates, const Box& box, double a_value = 0,
                        double b_value = 0) {
  return find_in_cell(RootFinder(flow(rates), box), {a_value, b_value, 1});
}

}  // namespace bifsweep::testing
