#include "schemes/accurate_forms.hpp"

#include <optional>

#include "engine/structure/terms.hpp"
#include "engine/symbolic/factor.hpp"

namespace bifsweep {
namespace {

Expr with_expm1(const Expr& e) {
  if (e.op() != Op::subtract) return e;
  const Expr& a = e.arg(0);
  const Expr& b = e.arg(1);
  if (a.op() == Op::exp && b.is(1)) return Expr::make(Op::expm1, {a.arg(0)});
  if (a.is(1) && b.op() == Op::exp) return -Expr::make(Op::expm1, {b.arg(0)});
  return e;
}

Expr with_exprel(const Expr& e) {
  if (e.op() == Op::negate) return -with_exprel(e.arg(0));
  if (e.op() != Op::divide || e.arg(0).op() != Op::expm1) return e;
  const Expr& z = e.arg(0).arg(0);
  const std::optional<Expr> quotient = divided_by_factor(z, e.arg(1));
  return quotient ? *quotient * exprel(z) : e;
}

}  // namespace

Expr with_exponentials(const Expr& e) {
  const std::vector<Term> terms = distribute(e);
  for (const Term& term : terms) {
    for (const Factor& factor : term.factors) {
      if (factor.base.op() != Op::exprel || factor.exponent != 1) continue;
      const Expr& z = factor.base.arg(0);
      const Expr a = term.value() / (z * factor.base);
      const std::vector<Term> fewer = distribute(sum_of(terms) - term.value() - a + a * exp(z));
      if (fewer.size() < terms.size()) return with_exponentials(sum_of(fewer));
    }
  }
  return e;
}

Expr in_accurate_form(const Expr& e) {
  return rewrite({e},
                 [](const Expr& node, State args) {
                   return with_exprel(with_expm1(rebuilt(node, std::move(args))));
                 })
      .front();
}

}  // namespace bifsweep
