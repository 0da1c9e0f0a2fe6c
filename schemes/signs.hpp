#pragma once

#include <optional>

#include "engine/symbolic/traversal.hpp"

namespace bifsweep {

/// What can be told of signs before the state is known.
class Signs {
 public:
  /// `changing` are the symbols that take every positive value: the variables and the time.
  explicit Signs(const State& changing);

  bool is_changing(const Expr& e);
  /// A condition on the parameters under which `e` is never negative; 0 where none is known.
  Expr never_negative_if(const Expr& e);

 private:
  struct Facts {
    bool is_changing;
    Expr never_negative_if;
  };
  const Facts& facts(const Expr& e);
  Expr condition(const Expr& changing_node);

  ExprMap<Facts> known_;
};

}  // namespace bifsweep
