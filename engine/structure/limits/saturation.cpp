#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/structure/limits/limits.hpp"
#include "engine/symbolic/primitives.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

/// How an expression grows with the exponentials that it is a sum or a product of.
struct Growth {
  State exponentials;
  double degree = 0;
  /// Whether one that is minute makes the whole so, as it does in exp(z) but not in 1 + exp(z).
  bool can_vanish = false;
  /// Whether a large one can be made up for by a small one, as in exp(a) exp(b).
  bool can_balance = false;
};

Growth merged(Growth a, const Growth& b) {
  for (const Expr& each : b.exponentials) {
    if (std::ranges::count(a.exponentials, each) == 0) a.exponentials.push_back(each);
  }
  a.can_balance = a.can_balance || b.can_balance;
  return a;
}

class Saturation {
 public:
  Expr guarded(const Expr& e) {
    if (e.op() == Op::divide) return quotient(e.arg(0), e.arg(1)).value_or(e);
    if (e.op() == Op::log || e.op() == Op::log1p) return logarithm(e);
    if (e.op() != Op::power || !e.arg(1).is_constant() || e.arg(1).value() > 0) return e;
    return quotient(1, pow(e.arg(0), -e.arg(1))).value_or(e);
  }

  /// a/(1 + exp(z)) * exp(z) as one quotient, so that both exponentials are treated alike. A root
  /// or a logarithm, which would magnify a sigmoid's tail, is taken of its divisor.
  Expr gathered(const Expr& e) {
    const bool is_root = e.op() == Op::sqrt || (e.op() == Op::power && e.arg(1).is_constant() &&
                                                std::abs(e.arg(1).value()) < 1);
    if ((is_root || e.op() == Op::log) && is_sigmoid(e.arg(0))) {
      const auto of = [&](std::size_t side) {
        return substitute(e, {e.arg(0)}, {e.arg(0).arg(side)});
      };
      return is_root ? of(0) / of(1) : of(0) - of(1);
    }
    for (std::size_t side = 0; side < 2 && e.op() == Op::multiply; ++side) {
      const Expr& fraction = e.arg(side);
      const Growth& other = growth(e.arg(1 - side));
      if (fraction.op() != Op::divide || other.degree == 0) continue;
      if (growth(fraction.arg(1)).exponentials == other.exponentials) {
        return fraction.arg(0) * e.arg(1 - side) / fraction.arg(1);
      }
    }
    return e;
  }

  const Growth& growth(const Expr& e) {
    if (!growths_.contains(e)) growths_.emplace(e, find_growth(e));
    return growths_.at(e);
  }

 private:
  Growth find_growth(const Expr& e) {
    switch (e.op()) {
      case Op::exp:
      case Op::expm1:
      case Op::exprel:
      case Op::sinh:
      case Op::cosh: return {{e}, 1, e.op() == Op::exp};
      case Op::negate: return growth(e.arg(0));
      case Op::sqrt: return raised(growth(e.arg(0)), 0.5);
      case Op::power:
        return raised(growth(e.arg(0)), e.arg(1).is_constant() ? e.arg(1).value() : 0);
      case Op::divide: return growth(e.arg(1)).degree == 0 ? growth(e.arg(0)) : Growth{};
      case Op::add:
      case Op::subtract:
      case Op::multiply: break;
      default: return {};
    }
    const Growth& a = growth(e.arg(0));
    const Growth& b = growth(e.arg(1));
    const bool is_product = e.op() == Op::multiply;
    Growth both = merged(a, b);
    both.degree = is_product ? a.degree + b.degree : std::max(a.degree, b.degree);
    both.can_vanish = is_product && (a.can_vanish || b.can_vanish);
    both.can_balance = both.can_balance || (both.can_vanish && a.degree > 0 && b.degree > 0);
    return both;
  }

  bool is_sigmoid(const Expr& e) {
    return e.op() == Op::divide && e.arg(0).is_constant() && e.arg(0).value() > 0 &&
           growth(e.arg(1)).degree > 0;
  }

  static Growth raised(Growth base, double exponent) {
    base.degree *= exponent;
    return exponent > 0 ? base : Growth{};
  }

  static State capped(const State& exponentials, double degree) {
    State result;
    for (const Expr& each : exponentials) {
      const bool is_two_sided = each.op() == Op::sinh || each.op() == Op::cosh;
      result.push_back(Expr::make(each.op(), {capped_exponent(each.arg(0), degree, is_two_sided)}));
    }
    return result;
  }

  /// How far the largest exponent is beyond the limit, and the exponentials with that taken off.
  static std::pair<Expr, State> shifted(const State& sizing, const State& exponentials) {
    Expr shift = 0;
    for (const Expr& each : sizing) shift = max(each.arg(0) - largest_exponent, shift);
    State result;
    for (const Expr& each : exponentials) result.push_back(exp(each.arg(0) - shift));
    return {shift, result};
  }

  static bool is_plain_sum(const Growth& growth) {
    return growth.degree == 1 && std::ranges::all_of(growth.exponentials, [](const Expr& each) {
             return each.op() == Op::exp;
           });
  }

  std::optional<Expr> quotient(const Expr& numerator, const Expr& divisor) {
    const Growth& above = growth(numerator);
    const Growth& below = growth(divisor);
    const Growth all = merged(below, above);
    if (below.degree == 0 || below.can_vanish || all.can_balance) return std::nullopt;
    const State& from = all.exponentials;
    if (above.degree == 0 || (from.size() == 1 && above.degree <= below.degree)) {
      return substitute(numerator / divisor, from, capped(from, below.degree));
    }
    if (!is_plain_sum(all) || above.degree != 1) return std::nullopt;
    return substitute(numerator / divisor, from, shifted(below.exponentials, from).second);
  }

  Expr logarithm(const Expr& e) {
    const Growth& inner = growth(e.arg(0));
    if (!is_plain_sum(inner) || inner.can_balance) return e;
    const auto [shift, smaller] = shifted(inner.exponentials, inner.exponentials);
    return substitute(e, inner.exponentials, smaller) + shift;
  }

  ExprMap<Growth> growths_;
};

}  // namespace

State without_overflow(const State& functions) {
  Saturation saturation;
  const auto each_node = [&](const State& roots, Expr (Saturation::*rule)(const Expr&)) {
    return rewrite(roots, [&](const Expr& node, State args) {
      Expr result = (saturation.*rule)(rebuilt(node, std::move(args)));
      saturation.growth(result);  // From the leaves up, which keeps the recursion shallow.
      return result;
    });
  };
  return each_node(each_node(functions, &Saturation::gathered), &Saturation::guarded);
}

}  // namespace bifsweep
