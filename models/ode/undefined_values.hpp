#pragma once

#include "engine/symbolic/traversal.hpp"

namespace bifsweep::ode {

/// An undefined value, such as ln(-1), makes a formula undefined, unless a comparison turns it into
/// 0 or 1. There it must turn into what XPPAUT makes of it.
class UndefinedValues {
 public:
  /// Whether `e` holds a function that has no value for some arguments.
  bool may_be_undefined(const Expr& e);

  /// `e` for a comparison: with XPPAUT's min and max, which drop an undefined first argument.
  Expr for_comparison(const Expr& e);

 private:
  ExprMap<bool> is_partial_;
  ExprMap<Expr> compared_;
};

}  // namespace bifsweep::ode
