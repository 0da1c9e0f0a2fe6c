// The resolver's sums, shifts, tables and special arrays.

#include <cmath>

#include "engine/symbolic/traversal.hpp"
#include "models/ode/networks.hpp"
#include "models/ode/resolver.hpp"

namespace bifsweep::ode {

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
  const Definition& first = first_of_array(call.operands[0], frame);
  const double offset = whole_constant(call.operands[1], frame);
  return frame.is_trial ? Expr::symbol("#shifted") : shifted(first, offset, call.place);
}

const Definition& Resolver::first_of_array(const Formula& name, const Frame& frame) {
  const Definition* first = name.kind == Formula::Kind::name ? declared_.find(name.name) : nullptr;
  if (addresses_.contains(first)) return *first;
  evaluate(name, frame);
  messages_.fail(name.place, "an array starts from a variable, fixed quantity or parameter");
}

Expr Resolver::shifted(const Definition& first, double offset, Place use) {
  const bool is_quantity =
      first.kind == Definition::Kind::variable || first.kind == Definition::Kind::fixed;
  const auto& memory = is_quantity ? quantities_ : constants_;
  const double address = static_cast<double>(addresses_[&first]) + offset;
  if (address < 0 || address >= static_cast<double>(memory.size())) {
    messages_.fail(use, "this shift from " + quoted(first.name) + " leads outside the " +
                            (is_quantity ? "variables and fixed quantities" : "parameters"));
  }
  return value_of(*memory[static_cast<std::size_t>(address)], use);
}

double Resolver::whole_constant(const Formula& formula, const Frame& frame) {
  const Expr index = evaluate(formula, frame);
  if (frame.is_trial) return 0;
  if (!index.is_constant() || !std::isfinite(index.value())) {
    messages_.fail(formula.place,
                   "indices, bounds of sums and orders that vary are not supported; "
                   "declare such a value with 'number', not 'par'");
  }
  return std::trunc(index.value());
}

Expr Resolver::tabulated(const Definition& table, const Expr& point, Place use) {
  const std::pair key(&table, point.digest());
  if (const auto known = entries_.find(key); known != entries_.end()) return known->second;
  const Expr formula = value_of(table, use);
  const State nodes = nodes_in_order({formula});
  spend(nodes.size(), use);
  for (const Expr& node : nodes) {
    const Definition* named = node.op() == Op::symbol ? declared_.find(node.name()) : nullptr;
    if (named == nullptr || named->kind != Definition::Kind::variable) continue;
    messages_.fail(table.place, "a table's formula is in t and the parameters, but this one uses " +
                                    quoted(named->name));
  }
  return entries_[key] = substitute(formula, {present_time()}, {point});
}

Expr Resolver::table_value(const Definition& table, const Expr& x, Place use) {
  if (table.table.values.empty()) {
    return look_up(
        table.table, [&](const Expr& point) { return tabulated(table, point, use); }, x);
  }
  const std::pair key(&table, x.digest());
  if (const auto known = entries_.find(key); known != entries_.end()) return known->second;
  constexpr std::size_t operations_per_piece = 5;
  spend(operations_per_piece * (x.is_constant() ? 1 : table.table.count), use);
  return entries_[key] = look_up(table.table, x);
}

Expr Resolver::table_entry(const Formula& name, long index) {
  const Definition* table = declared_.find(name.name);
  if (table == nullptr || table->kind != Definition::Kind::table) {
    messages_.fail(name.place, quoted(name.name) + " is not a table");
  }
  const LookupTable& grid = table->table;
  if (index >= static_cast<long>(grid.count)) {
    messages_.fail(name.place, "the table " + quoted(name.name) + " has " +
                                   std::to_string(grid.count) + " values, too few for this sum");
  }
  if (!grid.values.empty()) return grid.values[index];
  return tabulated(*table, grid.point(static_cast<double>(index)), name.place);
}

Expr Resolver::network_entry(const Definition& array, double index, Place use) {
  note_use(array, use);
  const Network network = read_network(array.formula, messages_);
  if (index < 0 || index >= static_cast<double>(network.size)) return 0;
  const std::pair key(&array, Expr(index).digest());
  if (const auto known = entries_.find(key); known != entries_.end()) return known->second;

  const Definition* function = network.function ? declared_.find(network.function->name) : nullptr;
  if (network.function != nullptr && (function == nullptr || function->arguments.size() != 2)) {
    messages_.fail(network.function->place, "name a function of two arguments here");
  }
  enter(array, use);
  const Scope scope;
  const Frame frame{scope};
  const auto member = [&](const Formula& root, double offset) {
    return shifted(first_of_array(root, frame), offset, root.place);
  };
  Expr sum = 0;
  spend(static_cast<std::size_t>(network.reach), use);
  for (const Network::Term& term : network.terms(static_cast<long>(index))) {
    spend(2, use);
    const Expr source = network.sources ? table_entry(*network.sources, term.weight)
                                        : static_cast<double>(term.source);
    if (!source.is_constant() || std::isnan(source.value())) {
      messages_.fail(network.sources->place, "a table of indices must not depend on parameters");
    }
    if (source.value() <= -1) continue;  // No connection.
    Expr value = member(*network.root, std::trunc(source.value()));
    if (function) value = apply(*function, {value, member(*network.partner, index)}, use, frame);
    sum = sum + table_entry(*network.weights, term.weight) * value;
    check_depth(sum, array.place);
  }
  open_.pop_back();
  return entries_[key] = sum;
}

}  // namespace bifsweep::ode
