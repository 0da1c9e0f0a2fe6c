#include "schemes/explanation.hpp"

#include "engine/numbers.hpp"
#include "engine/structure/laws/processes.hpp"
#include "engine/symbolic/branches.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

bool is_negation(const Expr& e) { return e.op() == Op::negate; }

/// -e, with the sign taken into a sum where that needs no leading minus.
Expr negated(const Expr& e) {
  if (e.op() == Op::divide) return negated(e.arg(0)) / e.arg(1);
  if (e.op() != Op::subtract) return -e;
  return is_negation(e.arg(0)) ? e.arg(0).arg(0) + e.arg(1) : e.arg(1) - e.arg(0);
}

/// a * b with fewer brackets and signs in the way.
Expr tidy_product(const Expr& a, const Expr& b) {
  if (a.op() == Op::divide) return tidy_product(a.arg(0), b) / a.arg(1);
  if (b.op() == Op::divide) return tidy_product(a, b.arg(0)) / b.arg(1);
  if (b.op() == Op::multiply) return tidy_product(a, b.arg(0)) * b.arg(1);
  if (b.op() == Op::subtract && is_negation(b.arg(0))) return -(a * negated(b));
  return a * b;
}

Expr tidied(const Expr& e) {
  const bool guards_quotient = e.op() == Op::select && depends_on(e.arg(1), {infinity});
  if (guards_quotient && e.arg(0).op() == Op::equal) return e.arg(2);
  if (is_negation(e)) return negated(e.arg(0));
  if (e.op() == Op::add && is_negation(e.arg(0))) return e.arg(1) - e.arg(0).arg(0);
  return e.op() == Op::multiply ? tidy_product(e.arg(0), e.arg(1)) : e;
}

/// A flow's shares of a coefficient mostly cancel once their signs are known.
Expr with_short_terms(const Expr& e) {
  if (e.op() == Op::add) return with_short_terms(e.arg(0)) + with_short_terms(e.arg(1));
  return shortened(e);
}

/// The sides of the formulas, without those of the flows that do not run at these parameters.
State without_idle_flows(const Scheme& scheme, const State& sides) {
  State idle;
  State kept;
  for (std::size_t i = 0; i < sides.size(); i += 2) {
    if (scheme.formulas[i / 2].where != flow_formula) {
      kept.insert(kept.end(), {sides[i], sides[i + 1]});
    } else if (sides[i + 1].is(0)) {
      idle.push_back(sides[i]);
    } else {
      kept.insert(kept.end(), {sides[i], with_short_terms(sides[i + 1])});
    }
  }
  return substitute(kept, idle, State(idle.size()));
}

}  // namespace

Explanation explain(const Scheme& scheme, std::span<const double> parameters) {
  State sides;
  for (const SchemeEquation& formula : scheme.formulas)
    sides = joined(sides, {formula.left, formula.right});
  const State resolved = resolve_branches(sides, scheme.system.parameters, parameters);
  const State tidy =
      rewrite(without_idle_flows(scheme, resolved),
              [](const Expr& node, State args) { return tidied(rebuilt(node, std::move(args))); });

  Explanation explanation{.depends_on_signs = resolved != sides};
  for (std::size_t i = 0; i < tidy.size(); i += 2)
    explanation.formulas.push_back({tidy[i], tidy[i + 1]});
  return explanation;
}

}  // namespace bifsweep
