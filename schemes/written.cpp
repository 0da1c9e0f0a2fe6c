// Schemes that a model file spells out as equations in next(x).

#include <algorithm>
#include <cmath>

#include "engine/errors.hpp"
#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/linear_solve.hpp"
#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/traversal.hpp"
#include "schemes/accurate_forms.hpp"
#include "schemes/request.hpp"

namespace bifsweep {
namespace {

struct Equation {
  Expr residual;  ///< 0 where it holds.
  const SchemeEquation* source;
  std::vector<std::size_t>
      unknowns;  ///< The variables whose next value is in it and still unknown.
};

bool is_arithmetic(const Expr& node) {
  switch (node.op()) {
    case Op::constant:
    case Op::symbol:
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::divide:
    case Op::negate: return true;
    case Op::power: return node.arg(1).is_constant();
    default: return false;
  }
}

/// Whether `unknown` cancels from `residual`, judged at a few unremarkable points. That is a fair
/// test of arithmetic alone: a threshold or a steep sigmoid can be flat at all of them.
bool drops_out(const Expr& residual, const Expr& unknown) {
  if (!std::ranges::all_of(dependents({residual}, {unknown}), is_arithmetic)) return false;
  State functions = nodes_in_order({residual});
  std::erase_if(functions, is_arithmetic);
  const Expr e = derivative(
      substitute(residual, functions, private_symbols("function", functions.size())), unknown);
  State symbols = nodes_in_order({e});
  std::erase_if(symbols, [](const Expr& node) { return node.op() != Op::symbol; });
  const Tape tape(symbols, {e});
  std::vector<double> values(symbols.size());
  double phase = 0;
  for (int trial = 0; trial < 8; ++trial) {
    for (double& value : values) value = std::exp(2 * std::sin(++phase));
    if (tape(values).front() != 0) return false;
  }
  return true;
}

class Solver {
 public:
  Solver(const Model& model, const WrittenScheme& written)
      : written_(written),
        scheme_(scheme_from_increment(model, model.right_side, 1)),
        x_(model.state()) {
    for (const Expr& variable : x_) next_.push_back(next_symbol(variable.name()));
    solved_at_.resize(x_.size());
    scheme_.system.next = next_;
    for (const NamedExpr& helper : written.helpers) {
      const Expr name = state_formula(scheme_, helper.name, as_shown(helper.value));
      if (helper.value.args().empty()) continue;
      helper_values_.push_back(helper.value);
      helper_names_.push_back(name);
    }
    for (const SchemeEquation& equation : written.equations) {
      pending_.push_back({in_accurate_form(cleared(equation.left, equation.right)), &equation, {}});
    }
  }

  Scheme solve() {
    while (solve_one_explicitly()) {
    }
    solve_rest_implicitly();
    // Each solution may use those found before it.
    System& map = scheme_.system;
    for (auto i = order_.rbegin(); i != order_.rend(); ++i) {
      const State from = {next_[*i] - x_[*i], next_[*i]};
      const State to = {dt_symbol() * map.increment[*i], map.next[*i]};
      for (State* part : {&map.next, &map.increment, &map.implicit.residual})
        *part = substitute(*part, from, to);
    }
    return scheme_;
  }

 private:
  /// left - right, with (next(x) - x)/phi = ... multiplied through by phi.
  Expr cleared(const Expr& left, const Expr& right) const {
    const bool is_quotient = left.op() == Op::divide && !depends_on(left.arg(1), next_);
    return is_quotient ? left.arg(0) - left.arg(1) * right : left - right;
  }

  Expr as_shown(const Expr& e) const { return substitute(e, helper_values_, helper_names_); }

  [[noreturn]] void refuse(const std::string& where, const std::string& reason) const {
    throw InputError(where + ": scheme '" + written_.name + "' " + reason);
  }

  void find_unknowns(Equation& equation) const {
    equation.unknowns.clear();
    std::string why_not =
        "has an equation without next(...); write one such as (next(x) - x)/dt = ...";
    for (std::size_t i = 0; i < x_.size(); ++i) {
      if (!depends_on(equation.residual, {next_[i]})) continue;
      if (solved_at_[i] != nullptr) {
        why_not =
            "has a second equation for " + next_[i].name() + ", after " + solved_at_[i]->where;
      } else if (drops_out(equation.residual, next_[i])) {
        why_not = "has an equation that cannot be solved for " + next_[i].name() +
                  ", which drops out of it";
      } else {
        equation.unknowns.push_back(i);
      }
    }
    if (equation.unknowns.empty()) refuse(equation.source->where, why_not);
  }

  bool solve_one_explicitly() {
    for (auto equation = pending_.begin(); equation != pending_.end(); ++equation) {
      find_unknowns(*equation);
      const std::size_t i = equation->unknowns.front();
      if (equation->unknowns.size() > 1 || !is_linear({equation->residual}, {next_[i]})) continue;

      const Expr slope = with_exponentials(derivative(equation->residual, next_[i]));
      const auto at = [&](const Expr& value) {
        return substitute(equation->residual, {next_[i]}, {value});
      };
      scheme_.system.next[i] = -with_exponentials(at(0)) / slope;
      scheme_.system.increment[i] = -at(x_[i]) / slope / dt_symbol();
      const Expr shown =
          cleared(as_shown(equation->source->left), as_shown(equation->source->right));
      scheme_.formulas.push_back(
          {next_[i], -substitute(shown, {next_[i]}, {0}) / derivative(shown, next_[i])});
      solved_at_[i] = equation->source;
      order_.push_back(i);
      pending_.erase(equation);
      return true;
    }
    return false;
  }

  /// Gives an equation an unknown of its own, moving others along if need be (Kuhn's matching).
  bool assign(const Equation& equation, std::vector<const Equation*>& owner,
              std::vector<bool>& tried) const {
    return std::ranges::any_of(equation.unknowns, [&](std::size_t i) {
      if (tried[i]) return false;
      tried[i] = true;
      if (owner[i] != nullptr && !assign(*owner[i], owner, tried)) return false;
      owner[i] = &equation;
      return true;
    });
  }

  void solve_rest_implicitly() {
    std::vector<const Equation*> owner(x_.size());
    for (const Equation& equation : pending_) {
      std::vector<bool> tried(x_.size());
      if (assign(equation, owner, tried)) continue;
      const std::size_t i = equation.unknowns.front();
      refuse(equation.source->where,
             "has a second equation for " + next_[i].name() + ", after " + owner[i]->source->where);
    }
    ImplicitEquations& implicit = scheme_.system.implicit;
    for (std::size_t i = 0; i < x_.size(); ++i) {
      if (solved_at_[i] != nullptr) continue;
      if (owner[i] == nullptr) {
        refuse(written_.where,
               "has no equation for " + next_[i].name() + "; it needs one for each variable");
      }
      implicit.unknowns.push_back(next_[i]);
      implicit.guess.push_back(x_[i]);
      implicit.residual.push_back(owner[i]->residual / dt_symbol());
      implicit.variable_of.push_back(i);
      scheme_.system.increment[i] = implicit_increment(owner[i]->residual, i);
      scheme_.formulas.push_back(
          {as_shown(owner[i]->source->left), as_shown(owner[i]->source->right)});
    }
    implicit.at_rest = implicit.guess;
    if (implicit.unknowns.size() > most_implicit_unknowns) {
      refuse(written_.where,
             "has more than " + std::to_string(most_implicit_unknowns) + " implicit equations");
    }
  }

  /// Where the equation reads next(x) - x = phi * ..., its right side stays accurate at tiny steps.
  Expr implicit_increment(const Expr& residual, std::size_t i) const {
    const Expr change = next_[i] - x_[i];
    const bool has_change = residual.op() == Op::subtract && residual.arg(0) == change;
    return (has_change ? residual.arg(1) : change) / dt_symbol();
  }

  const WrittenScheme& written_;
  Scheme scheme_;
  State x_;
  State next_;
  State helper_values_;
  State helper_names_;
  std::vector<Equation> pending_;
  std::vector<const SchemeEquation*> solved_at_;
  std::vector<std::size_t> order_;
};

}  // namespace

Scheme written_scheme(const Model& model, const WrittenScheme& written) {
  return Solver(model, written).solve();
}

}  // namespace bifsweep
