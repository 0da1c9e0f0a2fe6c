#pragma once

#include <algorithm>

#include "engine/continuation/diagram.hpp"
#include "tests/support/close.hpp"

namespace bifsweep::testing {

inline const Expr x = Expr::symbol("x");
inline const Expr y = Expr::symbol("y");
inline const Expr z = Expr::symbol("z");
inline const Expr w = Expr::symbol("w");
inline const Expr a = Expr::symbol("a");
inline const Expr b = Expr::symbol("b");

/// The flow of `rates` in x, y, z and w, over a range of a and perhaps of b. A box of one range
/// serves every variable.
inline continuation::Problem flow(const State& rates, const std::vector<Range>& ranges, Box box) {
  continuation::Problem problem{.parameters = {0, 0, 1, 0}};
  problem.system = {.variables = {x, y, z, w},
                    .parameters = {a, b, dt_symbol(), automatic_q_symbol()},
                    .step = dt_symbol(),
                    .increment = rates};
  problem.system.variables.resize(rates.size());
  for (const Range& range : ranges) problem.varied.push_back({problem.varied.size(), range});
  box.resize(rates.size(), Range(box.front()));
  problem.box = box;
  return problem;
}

inline continuation::Problem map(const State& next, const std::vector<Range>& ranges,
                                 const Box& box, int max_period = 1) {
  continuation::Problem problem = flow(next, ranges, box);
  problem.system.kind = System::Kind::map;
  problem.system.step = 1;
  problem.system.next = next;
  problem.system.increment = next - problem.system.variables;
  problem.max_period = max_period;
  return problem;
}

/// The points' types in order, such as "fold hopf".
inline std::string types_of(const continuation::Diagram& diagram) {
  std::string text;
  for (const auto& point : diagram.points) {
    text += (text.empty() ? "" : " ") + std::string(type_name(point.type));
  }
  return text;
}

}  // namespace bifsweep::testing
