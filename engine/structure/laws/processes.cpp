#include "engine/structure/laws/processes.hpp"

#include <algorithm>

#include "engine/symbolic/system.hpp"

namespace bifsweep {
namespace {

/// Longer coefficients are left as they are, since multiplying out can take long.
constexpr std::size_t most_nodes_to_shorten = 200;

bool adds(const Expr& e) { return e.op() == Op::add || e.op() == Op::subtract; }

/// The sums of a constant and a function that no variable is a factor of.
State shifts_in(const State& rates, const State& variables) {
  const ExprSet moving = dependents(rates, joined(variables, {time_symbol()}));
  State shifts;
  for (const Expr& node : nodes_in_order(rates)) {
    if (node.op() != Op::multiply && node.op() != Op::divide) continue;
    for (const Expr& sum : node.args()) {
      if (!adds(sum) || moving.contains(sum.arg(0)) == moving.contains(sum.arg(1))) continue;
      const auto is_polynomial = [&](const Factor& factor) {
        return factor.exponent > 0 && moving.contains(factor.base) &&
               (adds(factor.base) || factor.base.op() == Op::symbol);
      };
      const Term function = factorised(sum.arg(moving.contains(sum.arg(0)) ? 0 : 1));
      if (std::ranges::none_of(function.factors, is_polynomial)) shifts.push_back(sum);
    }
  }
  return shifts;
}

}  // namespace

std::vector<Process> processes_of(const State& rates, const State& variables, bool keep_shifts) {
  const State shifts = keep_shifts ? shifts_in(rates, variables) : State();
  const State stand_ins = private_symbols("shift", shifts.size());
  const State plain_rates = substitute(rates, shifts, stand_ins);
  const State changing = joined(joined(variables, stand_ins), {time_symbol()});
  const ExprSet nodes = [&] {
    const State all = nodes_in_order(plain_rates);
    return ExprSet(all.begin(), all.end());
  }();
  const ExprSet moving = dependents(plain_rates, changing);
  const auto is_moving = [&](const Factor& factor) {
    return nodes.contains(factor.base) ? moving.contains(factor.base)
                                       : depends_on(factor.base, changing);
  };

  std::vector<Process> processes;
  ExprMap<std::size_t> place;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    for (const Term& term : distribute(plain_rates[i])) {
      Term function;
      std::ranges::copy_if(term.factors, std::back_inserter(function.factors), is_moving);
      Term sorted = function;
      std::ranges::sort(sorted.factors, {}, [](const Factor& f) { return f.base.digest(); });
      const auto [found, is_new] = place.emplace(sorted.value(), processes.size());
      if (is_new) processes.push_back({function});
      auto& changes = processes[found->second].changes;
      if (changes.empty() || changes.back().variable != i) changes.push_back({i, 0});
      changes.back().coefficient =
          changes.back().coefficient + term.product(std::not_fn(is_moving));
    }
  }
  if (shifts.empty()) return processes;
  for (Process& process : processes) {
    for (Factor& factor : process.function.factors) {
      factor.base = substitute(factor.base, stand_ins, shifts);
    }
  }
  return processes;
}

Expr shortened(const Expr& e) {
  if (e.args().empty() || nodes_in_order({e}).size() > most_nodes_to_shorten) return e;
  Term product = factorised(e);
  for (Factor& factor : product.factors) {
    if (adds(factor.base)) factor.base = sum_of(distribute(factor.base));
  }
  const State forms = {factorised(product.value()).value(), sum_of(distribute(e)), e};
  return std::ranges::min(forms, {},
                          [](const Expr& form) { return nodes_in_order({form}).size(); });
}

}  // namespace bifsweep
