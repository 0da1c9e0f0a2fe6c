// The laws that hold term by term come from elimination. The rest hang on an identity among the
// terms, or on the total's own value; likely sums are tested for those.

#include "engine/structure/laws/conservation_law.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/structure/angles.hpp"
#include "engine/structure/laws/weights.hpp"

namespace bifsweep {
namespace {

using Reach = ConservationLaw::Reach;

/// Up to so many variables every subset's sum is tested, then every run of neighbours, and beyond
/// only the sum of all.
constexpr std::size_t most_for_subsets = 9;
constexpr std::size_t most_for_runs = 40;

/// Each choice as a sum of its branches, so that their terms can be matched.
State with_choices_as_sums(const State& rates) {
  return rewrite(rates, [](const Expr& node, State args) {
    if (node.op() != Op::select) return rebuilt(node, std::move(args));
    const Expr otherwise = equal(args[0], 0);
    return (1 - otherwise) * args[1] + otherwise * args[2];
  });
}

/// The processes, and for each angle one more that keeps it out of every law.
std::vector<Process> processes_for_laws(const System& model, const State& rates) {
  std::vector<Process> processes = processes_of(with_choices_as_sums(rates), model.variables);
  for (std::size_t i = 0; i < model.periods.size(); ++i) {
    if (model.periods[i] > 0) processes.push_back({.changes = {{i, 1}}});
  }
  return processes;
}

/// Plain sums of variables, the shortest first.
std::vector<std::vector<std::size_t>> likely_groups(std::size_t n) {
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t mask = 1; n <= most_for_subsets && mask < (std::size_t{1} << n); ++mask) {
    groups.emplace_back();
    for (std::size_t i = 0; i < n; ++i) {
      if ((mask >> i & 1) != 0) groups.back().push_back(i);
    }
  }
  for (std::size_t first = 0; n > most_for_subsets && first < n; ++first) {
    for (std::size_t length = 2; first + length <= n; ++length) {
      if (n > most_for_runs && length < n) continue;
      groups.emplace_back();
      for (std::size_t i = 0; i < length; ++i) groups.back().push_back(first + i);
    }
  }
  std::ranges::stable_sort(groups, {}, &std::vector<std::size_t>::size);
  return groups;
}

class LawTester {
 public:
  LawTester(const System& model, State rates, const std::vector<Process>& processes,
            const State& parameters, const State& start)
      : model_(model), rates_(std::move(rates)), processes_(processes), at_start_(values_) {
    for (std::size_t k = 0; k < parameters.size(); ++k) {
      parameters_.push_back(parameters[k].is_constant() ? parameters[k].value() : values_.next());
    }
    for (const Expr& value : start) {
      start_.push_back(value.is_constant() ? value.value() : values_.next());
    }
    bind(at_start_, start_);
  }

  /// Accepts the weights if they are independent of those accepted so far.
  bool accept(const State& weights) {
    std::vector<SizedValue> row;
    for (const Expr& weight : weights) row.push_back(at_start_.of(weight));
    for (const auto& [pivot, earlier] : accepted_) {
      const double factor = row[pivot].value / earlier[pivot].value;
      for (std::size_t i = 0; factor != 0 && i < row.size(); ++i) {
        row[i] = {row[i].value - factor * earlier[i].value,
                  row[i].size + std::abs(factor) * earlier[i].size};
      }
    }
    const auto pivot = std::ranges::find_if_not(row, &SizedValue::vanishes);
    if (pivot == row.end()) return false;
    accepted_.emplace_back(pivot - row.begin(), row);
    return true;
  }

  std::optional<Reach> reach_of(const State& weights) {
    State parts;
    double total = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (weights[i].is(0)) continue;
      if (period_of(model_.periods, i) > 0 || !(at_start_.of(weights[i]).value > 0)) return {};
      parts.push_back(weights[i] * rates_[i]);
      total += at_start_.of(weights[i]).value * start_[i];
    }
    const SizedValue first = at_start_.sum_of(parts);
    if (parts.size() < 2 || (std::isfinite(first.value) && !first.vanishes())) return {};
    parts = unbalanced_terms(weights);
    const auto rate_at = [&](double value) {
      GenericPoint point(values_);
      bind(point, state_with_total(weights, value));
      return point.sum_of(parts);
    };
    const double unit = total > 0 ? total : 1;
    const SizedValue above = rate_at(total + unit);
    if (above.vanishes())
      return rate_at(unit * values_.next()).vanishes() ? Reach::everywhere : std::optional<Reach>();
    if (!(total > 0) || !rate_at(total).vanishes()) return {};
    const SizedValue further = rate_at(total + 2 * unit);
    const bool is_linear =
        SizedValue{further.value - 2 * above.value, further.size + above.size}.vanishes();
    return is_linear && above.value < 0 ? Reach::attracting_value : Reach::own_value;
  }

 private:
  /// The total's rate without the terms that cancel, in whose rounding a small leak would be lost.
  State unbalanced_terms(const State& weights) {
    State terms;
    for (const Process& process : processes_) {
      State parts;
      for (const auto& [i, coefficient] : process.changes) {
        if (!weights[i].is(0)) parts.push_back(weights[i] * coefficient);
      }
      if (at_start_.sum_of(parts).vanishes()) continue;
      for (const Expr& part : parts) terms.push_back(part * process.function.value());
    }
    return terms;
  }

  void bind(GenericPoint& point, const std::vector<double>& state) const {
    for (std::size_t k = 0; k < parameters_.size(); ++k)
      point.bind(model_.parameters[k], parameters_[k]);
    for (std::size_t i = 0; i < state.size(); ++i) point.bind(model_.variables[i], state[i]);
  }

  std::vector<double> state_with_total(const State& weights, double total) {
    std::vector<double> state = values_.next(weights.size());
    double shares = 0;
    for (std::size_t i = 0; i < state.size(); ++i) shares += weights[i].is(0) ? 0 : state[i];
    for (std::size_t i = 0; i < state.size(); ++i) {
      state[i] *= weights[i].is(0) ? 1 + std::abs(start_[i])
                                   : total / shares / at_start_.of(weights[i]).value;
    }
    return state;
  }

  const System& model_;
  State rates_;
  const std::vector<Process>& processes_;
  GenericValues values_;
  GenericPoint at_start_;
  std::vector<double> parameters_;
  std::vector<double> start_;
  std::vector<std::pair<std::size_t, std::vector<SizedValue>>> accepted_;
};

bool is_nonlinear(const Process& process) {
  const auto& factors = process.function.factors;
  const bool is_plain =
      factors.size() == 1 && factors[0].base.op() == Op::symbol && factors[0].exponent == 1;
  return !factors.empty() && !is_plain;
}

}  // namespace

Expr ConservationLaw::total(const State& state) const {
  Expr sum = 0;
  for (std::size_t i = 0; i < state.size(); ++i) {
    Term term = factorised(weights[i]);
    term.factors.push_back({state[i]});
    if (!weights[i].is(0)) sum = sum + term.value();
  }
  return sum;
}

std::vector<ConservationLaw> conservation_laws(const System& model, const State& parameters,
                                               const State& start) {
  const std::size_t n = model.dimension();
  const State rates = substitute(model.increment, model.parameters, parameters);
  const std::vector<Process> processes = processes_for_laws(model, rates);
  ExprMatrix termwise = balancing_weights(processes, n);
  if (!termwise.empty() && rates != model.increment) {
    // As formulas the weights are the same whichever parameters are varied.
    ExprMatrix general = balancing_weights(processes_for_laws(model, model.increment), n);
    const State values = substitute(flattened(general), model.parameters, parameters);
    const auto is_undefined = [](const Expr& e) {
      return e.is_constant() && !std::isfinite(e.value());
    };
    if (general.size() == termwise.size() && std::ranges::none_of(values, is_undefined)) {
      termwise = std::move(general);
    }
  }

  std::vector<ConservationLaw> laws;
  LawTester tester(model, rates, processes, parameters, start);
  for (State& weights : termwise) {
    tester.accept(weights);
    laws.push_back({std::move(weights)});
  }
  const auto test = [&](const State& weights) {
    const std::optional<Reach> reach = tester.reach_of(weights);
    if (reach && tester.accept(weights)) laws.push_back({weights, *reach});
  };
  const State zeros(n);
  for (const auto& group : likely_groups(n)) {
    State weights = zeros;
    for (const std::size_t i : group) weights[i] = 1;
    test(weights);
  }
  // Where only inflow and washout upset a total, as in a chemostat, the rest gives its weights.
  if (n > most_for_runs) return laws;
  std::vector<Process> nonlinear = processes_for_laws(model, model.increment);
  std::erase_if(nonlinear, std::not_fn(is_nonlinear));
  std::ranges::for_each(balancing_weights(std::move(nonlinear), n), test);
  return laws;
}

}  // namespace bifsweep
