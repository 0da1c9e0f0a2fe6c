#include "models/ode/resolver.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "models/limits.hpp"
#include "models/ode/builtins.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

using Kind = Definition::Kind;

std::string counted(std::size_t count) {
  return std::to_string(count) + (count == 1 ? " argument" : " arguments");
}

}  // namespace

Resolver::Resolver(const Declarations& declared, Messages& messages)
    : declared_(declared), messages_(messages) {
  const auto lay_out = [&](std::vector<const Definition*>& memory, Kind one, Kind other) {
    for (const Definition& definition : declared.definitions()) {
      if (definition.kind != one && definition.kind != other) continue;
      addresses_[&definition] = memory.size();
      memory.push_back(&definition);
    }
  };
  lay_out(constants_, Kind::parameter, Kind::number);
  lay_out(quantities_, Kind::variable, Kind::variable);
  lay_out(quantities_, Kind::fixed, Kind::fixed);
}

void Resolver::bind(const Definition& definition, const Expr& value) {
  values_.insert_or_assign(&definition, value);
}

Expr Resolver::resolve(const Formula& formula, const Scope& scope) {
  return evaluate(formula, {scope});
}

Expr Resolver::resolve(const Definition& definition) {
  if (definition.kind != Kind::function) return value_of(definition, definition.place);
  const State args = private_symbols("argument", definition.arguments.size());
  return apply_function(definition, args, definition.place, {Scope(), true});
}

Expr Resolver::evaluate(const Formula& formula, const Frame& frame) {
  if (++operations_ > limits::operations) {
    messages_.fail(formula.place,
                   "with its functions and sums written out the model is too "
                   "large; the limit is " +
                       std::to_string(limits::operations) + " operations");
  }
  if (++nesting_ > limits::nesting) {
    messages_.fail(formula.place, "definitions and brackets are nested too deeply; the limit is " +
                                      std::to_string(limits::nesting) + " levels");
  }
  Expr value = formula.kind == Formula::Kind::number  ? formula.value
               : formula.kind == Formula::Kind::name  ? evaluate_name(formula, frame)
               : formula.kind == Formula::Kind::chain ? evaluate_chain(formula, frame)
                                                      : evaluate_call(formula, frame);
  check_depth(value, formula.place);
  --nesting_;
  return value;
}

Expr Resolver::evaluate_name(const Formula& name, const Frame& frame) {
  const std::string lower = lower_case(name.name);
  if (const auto local = frame.scope.locals.find(lower); local != frame.scope.locals.end()) {
    return local->second;
  }
  if (frame.scope.has_step && name.name == "dt") return dt_symbol();
  const Definition* definition = declared_.find(name.name);
  if (definition != nullptr && definition->kind != Kind::function) {
    return value_of(*definition, name.place);
  }
  if (lower == "t") return time_symbol() + declared_.start_time;
  if (lower == "dt") return dt_symbol();
  if (lower == "pi") return std::numbers::pi;
  if (lower == "i'" && (frame.sum_index || frame.is_trial)) return frame.sum_index.value_or(0);
  fail_for_name(name, frame);
}

Expr Resolver::evaluate_chain(const Formula& chain, const Frame& frame) {
  Expr value = evaluate(chain.operands[0], frame);
  for (const Formula& operand : std::span(chain.operands).subspan(1)) {
    value = find_builtin(operand.joiner)->build({value, evaluate(operand, frame)});
    check_depth(value, operand.place);
  }
  return value;
}

Expr Resolver::evaluate_call(const Formula& call, const Frame& frame) {
  const std::string name = lower_case(call.name);
  if (name == "sum") return evaluate_sum(call, frame);
  const Definition* function = declared_.find(name);
  if (function != nullptr && function->kind == Kind::function) {
    const State args = evaluate_arguments(call, function->arguments.size(), frame);
    return apply_function(*function, args, call.place, frame);
  }
  if (name == "shift") return evaluate_shift(call, frame);
  if (name == "next" && frame.scope.has_next) return evaluate_next(call);
  if (name == "if" && frame.sum_index) {
    // The branch not taken may shift past the end of an array.
    const Expr condition = evaluate(call.operands[0], frame);
    if (condition.is_constant()) return evaluate(call.operands[condition.is(0) ? 2 : 1], frame);
  }
  const Builtin* builtin = find_builtin(name);
  if (builtin == nullptr) fail_for_function(call);
  return builtin->build(evaluate_arguments(call, builtin->arity, frame));
}

State Resolver::evaluate_arguments(const Formula& call, std::size_t arity, const Frame& frame) {
  check_arity(call, arity);
  State args;
  for (const Formula& operand : call.operands) args.push_back(evaluate(operand, frame));
  return args;
}

Expr Resolver::evaluate_sum(const Formula& call, const Frame& frame) {
  if (frame.sum_index) {
    messages_.warn(
        call.place,
        "this sum has an i' of its own here; in XPPAUT it overwrites that of the sum around it");
  }
  const double first = whole_constant(call.operands[0], frame);
  const double last = whole_constant(call.operands[1], frame);
  Expr sum = 0;
  for (std::size_t i = 0; static_cast<double>(i) <= last - first; ++i) {
    const Frame term{frame.scope, frame.is_trial, first + static_cast<double>(i)};
    sum = sum + evaluate(call.operands[2], term);
    check_depth(sum, call.place);
  }
  return sum;
}

Expr Resolver::evaluate_shift(const Formula& call, const Frame& frame) {
  check_arity(call, 2);
  const Formula& base = call.operands[0];
  const bool is_name = base.kind == Formula::Kind::name;
  const Definition* first = is_name ? declared_.find(base.name) : nullptr;
  if (!addresses_.contains(first)) {
    evaluate(base, frame);
    messages_.fail(base.place, "shift() starts from a variable, fixed quantity or parameter");
  }
  const double offset = whole_constant(call.operands[1], frame);
  if (frame.is_trial) return Expr::symbol("#shifted");
  const bool is_constant = first->kind == Kind::parameter || first->kind == Kind::number;
  const auto& memory = is_constant ? constants_ : quantities_;
  const double address = static_cast<double>(addresses_[first]) + offset;
  if (address < 0 || address >= static_cast<double>(memory.size())) {
    messages_.fail(call.place, "this shift() from " + quoted(first->name) + " leads outside the " +
                                   (is_constant ? "parameters" : "variables and fixed quantities"));
  }
  return value_of(*memory[static_cast<std::size_t>(address)], call.place);
}

Expr Resolver::evaluate_next(const Formula& call) const {
  check_arity(call, 1);
  const Formula& name = call.operands[0];
  const bool is_name = name.kind == Formula::Kind::name;
  const Definition* variable = is_name ? declared_.find(name.name) : nullptr;
  if (variable == nullptr || variable->kind != Kind::variable) {
    messages_.fail(name.place, "next() takes the name of a variable" +
                                   suggestion(name.name, declared_.names_of({Kind::variable})));
  }
  return next_symbol(variable->name);
}

double Resolver::whole_constant(const Formula& formula, const Frame& frame) {
  const Expr index = evaluate(formula, frame);
  if (frame.is_trial) return 0;
  if (!index.is_constant() || !std::isfinite(index.value())) {
    messages_.fail(formula.place,
                   "indices that vary in sum() or shift() are not supported; "
                   "declare a size with 'number', not 'par'");
  }
  return std::trunc(index.value());
}

Expr Resolver::value_of(const Definition& definition, Place use) {
  const bool in_fixed = !open_.empty() && open_.back()->kind == Kind::fixed;
  if (in_fixed && definition.kind == Kind::fixed && &definition > open_.back()) {
    messages_.warn(use,
                   quoted(definition.name) +
                       " is defined further down; its present value is "
                       "used here, but XPPAUT would use the one left from the last evaluation");
  }
  if (const auto known = values_.find(&definition); known != values_.end()) return known->second;
  const bool is_symbol = definition.kind == Kind::variable || definition.kind == Kind::parameter;
  const Scope scope;
  Expr value = is_symbol ? Expr::symbol(definition.name) : expand(definition, use, {scope});
  bind(definition, value);
  return value;
}

Expr Resolver::apply_function(const Definition& function, const State& args, Place use,
                              const Frame& caller) {
  std::tuple key(&function, caller.is_trial, std::vector<Expr::Digest>());
  if (caller.sum_index) std::get<2>(key).push_back(Expr(*caller.sum_index).digest());
  Scope scope;
  for (std::size_t i = 0; i < args.size(); ++i) {
    std::get<2>(key).push_back(args[i].digest());
    scope.locals.emplace(function.arguments[i], args[i]);
  }
  if (const auto known = calls_.find(key); known != calls_.end()) return known->second;
  Expr value = expand(function, use, {scope, caller.is_trial, caller.sum_index});
  calls_.emplace(std::move(key), value);
  return value;
}

Expr Resolver::expand(const Definition& definition, Place use, const Frame& frame) {
  if (auto link = std::ranges::find(open_, &definition); link != open_.end()) {
    std::string circle;
    for (; link != open_.end(); ++link) circle += (*link)->name + " -> ";
    messages_.fail(use, (definition.kind == Kind::function ? "recursive function: "
                                                           : "circular definition: ") +
                            circle + definition.name);
  }
  open_.push_back(&definition);
  Expr value = evaluate(definition.formula, frame);
  open_.pop_back();
  return value;
}

void Resolver::check_arity(const Formula& call, std::size_t arity) const {
  const std::size_t given = call.operands.size();
  if (given == arity) return;
  messages_.fail(call.place, quoted(call.name) + " takes " + counted(arity) + ", not " +
                                 std::to_string(given) + (given > arity ? call.comma_hint : ""));
}

void Resolver::check_depth(const Expr& value, Place place) const {
  if (value.depth() <= limits::depth) return;
  messages_.fail(place, "written out, this formula is too long; the limit is " +
                            std::to_string(limits::depth) + " operations one after another");
}

void Resolver::fail_for_name(const Formula& name, const Frame& frame) const {
  const std::string subject = quoted(name.name);
  if (name.name == "i'") messages_.fail(name.place, "i' has a meaning only within sum()of()");
  if (declared_.find(name.name) != nullptr || find_builtin(lower_case(name.name)) != nullptr) {
    messages_.fail(name.place, subject + " is a function; give its arguments in brackets");
  }
  if (declared_.find_aux(name.name) != nullptr) {
    messages_.fail(name.place, subject +
                                   " is an aux quantity, which is output only; define it "
                                   "without 'aux' to use it in formulas");
  }
  std::vector<std::string> known = declared_.names_of(
      {Kind::parameter, Kind::variable, Kind::number, Kind::derived, Kind::fixed});
  for (const auto& local : frame.scope.locals) known.push_back(local.first);
  std::string hint = name.name == "π" ? "; write pi" : suggestion(name.name, known);
  if (hint.empty() && name.name == "e") hint = "; Euler's number to the power x is exp(x)";
  if (hint.empty() && frame.scope.has_next) hint = "; the step is called dt";
  if (hint.empty() && !known.empty() && known.size() <= 20) hint = "; known are " + listed(known);
  messages_.fail(name.place, "unknown name " + subject + hint);
}

void Resolver::fail_for_function(const Formula& call) const {
  const std::string name = lower_case(call.name);
  if (const auto construct = refused_function(name)) messages_.refuse(call.place, *construct, name);
  if (const Definition* other = declared_.find(name)) {
    const bool looks_back = other->kind == Kind::variable;
    messages_.fail(call.place, quoted(call.name) + " is " + describe(other->kind) +
                                   ", not a function; write * to multiply" +
                                   (looks_back ? ", and the bare name for its present value "
                                                 "(delays are not supported)"
                                               : ""));
  }
  if (name == "next") messages_.fail(call.place, "next() belongs in a '#: scheme' line");
  std::vector<std::string> known = declared_.names_of({Kind::function});
  for (std::string& builtin : builtin_names()) known.push_back(std::move(builtin));
  messages_.fail(call.place, "unknown function " + quoted(call.name) +
                                 (name == "pow" ? "; write a^b" : suggestion(call.name, known)));
}

}  // namespace bifsweep::ode
