#include "models/ode/undefined_values.hpp"

#include <algorithm>
#include <cmath>

namespace bifsweep::ode {

bool UndefinedValues::may_be_undefined(const Expr& e) {
  switch (e.op()) {
    case Op::constant: return std::isnan(e.value());
    case Op::symbol:
    case Op::less:
    case Op::less_equal:
    case Op::equal: return false;
    case Op::sqrt:
    case Op::log:
    case Op::log1p:
    case Op::log10:
    case Op::asin:
    case Op::acos: return true;
    case Op::power:
      if (!e.arg(1).is_constant() || !e.arg(1).is(std::floor(e.arg(1).value()))) return true;
      break;
    default: break;
  }
  if (const auto known = is_partial_.find(e); known != is_partial_.end()) return known->second;
  const bool is_partial =
      std::ranges::any_of(e.args(), [&](const Expr& arg) { return may_be_undefined(arg); });
  return is_partial_[e] = is_partial;
}

Expr UndefinedValues::for_comparison(const Expr& e) {
  if (!may_be_undefined(e)) return e;
  if (const auto known = compared_.find(e); known != compared_.end()) return known->second;
  State args;
  for (const Expr& arg : e.args()) args.push_back(for_comparison(arg));
  if ((e.op() != Op::min && e.op() != Op::max) || !may_be_undefined(args[0])) {
    return compared_[e] = rebuilt(e, args);
  }
  const Expr first_wins = e.op() == Op::min ? less(args[0], args[1]) : less(args[1], args[0]);
  return compared_[e] = select(first_wins, args[0], args[1]);
}

}  // namespace bifsweep::ode
