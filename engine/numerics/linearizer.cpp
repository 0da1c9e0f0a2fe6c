#include "engine/numerics/linearizer.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "engine/numbers.hpp"
#include "engine/numerics/rounded.hpp"

namespace bifsweep {
namespace {

/// In place of 0 for a limit, which leaves room for the square of its inverse. What is then below
/// `vanishing` is 0 in the limit.
constexpr double just_above_zero = 1e-100;
constexpr double vanishing = 1e-50;
/// A term has all its digits if its error is below this share of it,
constexpr double sound_term = 1e-6;
/// and a sum has lost them if its error is above this share of the larger term.
constexpr double lost_sum = 1e-3;

/// The product of two sizes, where an exact 0 wins over infinity.
double times(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

inline Rounded chained(Rounded slope, Rounded inner) {
  const double size = std::abs(slope.value);
  const double doubt = slope.error + machine_epsilon * size;
  return {slope.value * inner.value, (size + doubt) * inner.error + doubt * std::abs(inner.value)};
}

bool is_finite(std::span<const Rounded> gradient) {
  return std::ranges::all_of(gradient, [](Rounded d) { return std::isfinite(d.value + d.error); });
}

/// The chain rule where it may meet 0 times infinity. That is 0 where the operand does not depend
/// on the variable, and where a smooth factor that is 0 multiplies it, as in x sqrt(x).
void add_singular(std::span<Rounded> sum, Rounded slope, std::span<const Rounded> inner,
                  bool other_is_smooth) {
  if (slope.value == 0 && other_is_smooth && !is_finite(inner)) return;
  const bool is_stationary = std::ranges::all_of(inner, [](Rounded d) { return d.value == 0; });
  for (std::size_t j = 0; j < sum.size(); ++j) {
    if (inner[j].is_exact_zero() && !is_stationary) continue;
    const double size = std::abs(slope.value);
    sum[j].value += slope.value * inner[j].value;
    sum[j].error += times(size, inner[j].error) +
                    times(slope.error + machine_epsilon * size, std::abs(inner[j].value));
  }
}

}  // namespace

/// A thread's numbers and gradients. What depends on the parameters alone is kept between calls.
struct Linearizer::Tables {
  std::uint64_t owner = 0;
  std::vector<double> parameters;
  std::vector<Rounded> numbers;
  std::vector<Rounded> gradients;
  std::vector<Rounded> beside;  ///< The numbers that decide ties, if `is_guided`.
  std::vector<char> choices;    ///< The conditions for which `steps` are the live ones.
  std::vector<Step> steps;
  bool is_guided = false;
  bool has_divided_by_infinity = false;
  std::size_t ties = 0;
};

/// The numbers that choose among an operation's pieces.
const Rounded* Linearizer::deciding_numbers(const Step& step, Tables& tables) {
  if (!step.can_tie) return tables.numbers.data();
  const Rounded a = tables.numbers[step.operands[0]];
  const Rounded b = arity(step.op) == 2  ? tables.numbers[step.operands[1]]
                    : step.op == Op::abs ? Rounded{0, 0}
                                         : Rounded{std::round(a.value), 0};
  const double doubt = 2 * (a.error + b.error);
  const bool is_tie = std::abs(a.value - b.value) <= doubt && std::isfinite(doubt);
  if (is_tie) ++tables.ties;
  return is_tie && tables.is_guided ? tables.beside.data() : tables.numbers.data();
}

/// `Width` is that of a gradient, where that is known when compiling.
template <std::size_t Width>
void Linearizer::run(const std::vector<Step>& steps, Tables& tables, bool is_careful) const {
  const std::size_t n = Width == std::dynamic_extent ? width_ : Width;
  Rounded* const numbers = tables.numbers.data();
  Rounded* const gradients = tables.gradients.data();
  for (const Step& step : steps) {
    const Rounded a = numbers[step.operands[0]];
    const Rounded b = numbers[step.operands[1]];
    const Rounded* const by_a = gradients + step.operand_rows[0] * n;
    const Rounded* const by_b = gradients + step.operand_rows[1] * n;
    Rounded* const gradient = gradients + step.row * n;
    const auto set = [&](double value, double error) {
      numbers[step.slot] = {value, error + machine_epsilon / 2 * std::abs(value)};
    };
    const auto pass_on = [&](int k, double sign) {
      const Rounded* const from = gradients + step.operand_rows[k] * n;
      numbers[step.slot] = {sign * numbers[step.operands[k]].value,
                            numbers[step.operands[k]].error};
      for (std::size_t j = 0; j < n; ++j) gradient[j] = {sign * from[j].value, from[j].error};
    };
    const auto add = [&](double sign) {
      set(a.value + sign * b.value, a.error + b.error);
      for (std::size_t j = 0; j < n; ++j) {
        const double sum = by_a[j].value + sign * by_b[j].value;
        gradient[j] = {sum, by_a[j].error + by_b[j].error + machine_epsilon * std::abs(sum)};
      }
    };

    Differential local;
    switch (step.op) {
      case Op::constant: set(step.constant, 0); continue;
      case Op::add: add(1); continue;
      case Op::subtract: add(-1); continue;
      case Op::negate: pass_on(0, -1); continue;
      case Op::select: pass_on(a.value != 0 ? 1 : 2, 1); continue;
      case Op::min:
      case Op::max: {
        const Rounded* const deciding = deciding_numbers(step, tables);
        const double first = deciding[step.operands[0]].value;
        const double second = deciding[step.operands[1]].value;
        const bool wins = step.op == Op::min ? first < second : first > second;
        pass_on(wins || std::isnan(first) ? 0 : 1, 1);
        for (std::size_t j = 0; step.is_cap && !wins && j < n; ++j) {
          if (!by_a[j].is_exact_zero()) gradient[j].error = Rounded::underflow_error;
        }
        continue;
      }
      case Op::abs:
        local = of_function(step.op, a, b);
        local.slope[0].value = deciding_numbers(step, tables)[step.operands[0]].value < 0 ? -1 : 1;
        break;
      case Op::less:
      case Op::less_equal:
      case Op::floor:
      case Op::ceil: {
        const Rounded* const deciding = deciding_numbers(step, tables);
        local = of_function(step.op, deciding[step.operands[0]], deciding[step.operands[1]]);
        break;
      }
      case Op::multiply: local = of_product(a, b); break;
      case Op::divide:
        local = of_quotient(a, b);
        if (std::isinf(b.value)) tables.has_divided_by_infinity = true;
        break;
      default: local = of_function(step.op, a, b);
    }
    set(local.result.value, local.result.error);
    if (Width > 3 && (step.operand_rows[0] == 0 || step.operand_rows[1] == 0)) {
      const bool moves_a = step.operand_rows[0] != 0;
      const Rounded slope = local.slope[moves_a ? 0 : 1];
      const Rounded* const inner = moves_a ? by_a : by_b;
      for (std::size_t j = 0; j < n; ++j) gradient[j] = chained(slope, inner[j]);
    } else {
      for (std::size_t j = 0; j < n; ++j) {
        const Rounded first = chained(local.slope[0], by_a[j]);
        const Rounded second = chained(local.slope[1], by_b[j]);
        gradient[j] = {first.value + second.value, first.error + second.error};
      }
    }
    if (Width != std::dynamic_extent || !is_careful || is_finite({gradient, n})) continue;

    std::fill_n(gradient, n, Rounded{0, 0});
    for (const int k : {0, 1}) {
      const bool is_idle = step.op != Op::multiply && local.slope[k].is_exact_zero();
      if (step.operand_rows[k] == 0 || is_idle) continue;
      add_singular({gradient, n}, local.slope[k], {k == 0 ? by_a : by_b, n},
                   is_finite({k == 0 ? by_b : by_a, n}));
    }
  }
}

Linearizer::Tables& Linearizer::tables_for(std::span<const double> parameters) const {
  // A search and its verdicts take turns with a few linearizers.
  thread_local std::array<Tables, 4> per_thread;
  Tables& tables = per_thread[identity_ % per_thread.size()];
  const bool is_own = tables.owner == identity_;
  if (is_own &&
      std::memcmp(tables.parameters.data(), parameters.data(), parameters.size_bytes()) == 0) {
    return tables;
  }
  if (!is_own) {
    tables.owner = identity_;
    tables.numbers.resize(std::max(tables.numbers.size(), row_of_.size()));
    tables.gradients.resize(std::max(tables.gradients.size(), row_count_ * width_));
    tables.choices.resize(conditions_.size());
    std::fill_n(tables.gradients.begin(), (dimension_ + 1) * width_, Rounded{0, 0});
    for (std::size_t j = 0; j < dimension_; ++j) {
      tables.gradients[(j + 1) * width_ + colour_of_[j]].value = 1;
    }
  }
  tables.parameters.assign(parameters.begin(), parameters.end());
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    tables.numbers[dimension_ + k] = {parameters[k], machine_epsilon * std::abs(parameters[k])};
  }
  run<0>(fixed_, tables, false);
  bool has_same_steps = is_own;
  for (std::size_t k = 0; k < conditions_.size(); ++k) {
    const char choice = tables.numbers[conditions_[k]].value != 0 ? 1 : 0;
    has_same_steps = std::exchange(tables.choices[k], choice) == choice && has_same_steps;
  }
  if (!has_same_steps) tables.steps = live_steps(tables.numbers.data());
  return tables;
}

/// Returns whether the Jacobian is finite.
bool Linearizer::gather(const Tables& tables, Linearization& result) const {
  const std::size_t n = dimension_;
  result.value.resize(outputs_.size());
  result.value_error.resize(outputs_.size());
  if (!result.keeps_zeros || result.jacobian.empty()) {
    result.jacobian.assign(outputs_.size() * n, 0);
    result.jacobian_error.assign(outputs_.size() * n, 0);
  }
  result.ties = tables.ties;
  double total = 0;
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    result.value[i] = tables.numbers[outputs_[i]].value;
    result.value_error[i] = tables.numbers[outputs_[i]].error;
    for (const std::uint32_t j : variables_of_[i]) {
      const Rounded slope = tables.gradients[row_of_[outputs_[i]] * width_ + colour_of_[j]];
      result.jacobian[i * n + j] = slope.value;
      result.jacobian_error[i * n + j] = slope.error;
      total += slope.value + slope.error;
    }
  }
  return std::isfinite(total);
}

void Linearizer::evaluate_plainly(std::span<const double> point, std::span<const double> radius,
                                  Tables& tables, Linearization& result) const {
  for (std::size_t j = 0; j < dimension_; ++j) {
    tables.numbers[j] = {point[j],
                         machine_epsilon * std::abs(point[j]) + (radius.empty() ? 0 : radius[j])};
  }
  tables.ties = 0;
  tables.has_divided_by_infinity = false;
  switch (width_) {
    case 1: run<1>(tables.steps, tables, false); break;
    case 2: run<2>(tables.steps, tables, false); break;
    case 3: run<3>(tables.steps, tables, false); break;
    case 4: run<4>(tables.steps, tables, false); break;
    default: run<std::dynamic_extent>(tables.steps, tables, false);
  }
  if (gather(tables, result)) return;
  run<std::dynamic_extent>(tables.steps, tables, true);
  gather(tables, result);
}

void Linearizer::take_slopes_above_zero(std::span<const double> point, Tables& tables,
                                        Linearization& result) const {
  std::vector<double> beside(point.begin(), point.end());
  std::ranges::replace(beside, 0.0, just_above_zero);
  Linearization above;
  evaluate_plainly(beside, {}, tables, above);
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    const bool is_lost = result.value[i] == 0 && result.value_error[i] > 0 &&
                         result.value_error[i] < Linearization::underflow;
    if (!is_lost || above.value[i] == 0 || !(std::abs(above.value[i]) < vanishing)) continue;
    result.value_error[i] = 0;
    for (std::size_t at = i * dimension_; at < (i + 1) * dimension_; ++at) {
      const bool vanishes = std::abs(above.jacobian[at]) < vanishing;
      result.jacobian[at] = vanishes ? 0 : above.jacobian[at];
      result.jacobian_error[at] = vanishes ? 0 : above.jacobian_error[at];
    }
  }
}

void Linearizer::evaluate(std::span<const double> point, std::span<const double> parameters,
                          Linearization& result, std::span<const double> radius) const {
  Tables& tables = tables_for(parameters);
  evaluate_plainly(point, radius, tables, result);
  if (tables.has_divided_by_infinity && std::ranges::count(point, 0.0) > 0) {
    take_slopes_above_zero(point, tables, result);
  }
}

bool Linearizer::has_swamped_term(std::span<const double> point,
                                  std::span<const double> parameters) const {
  Tables& tables = tables_for(parameters);
  thread_local Linearization local;
  evaluate_plainly(point, {}, tables, local);
  const auto is_sound = [](Rounded term) { return term.error < sound_term * std::abs(term.value); };
  return std::ranges::any_of(tables.steps, [&](const Step& step) {
    if (step.op != Op::add && step.op != Op::subtract) return false;
    const Rounded a = tables.numbers[step.operands[0]];
    const Rounded b = tables.numbers[step.operands[1]];
    return (is_sound(a) || is_sound(b)) &&
           a.error + b.error > lost_sum * std::max(std::abs(a.value), std::abs(b.value));
  });
}

bool Linearizer::evaluate_towards(std::span<const double> beside, std::span<const double> point,
                                  std::span<const double> parameters, Linearization& result,
                                  std::span<const double> radius) const {
  evaluate(beside, parameters, result);
  if (std::ranges::any_of(result.value, [](double v) { return std::isnan(v); })) return false;
  Tables& tables = tables_for(parameters);
  tables.beside.assign(tables.numbers.begin(), tables.numbers.begin() + std::ssize(row_of_));
  tables.is_guided = true;
  evaluate(point, parameters, result, radius);
  tables.is_guided = false;
  return true;
}

}  // namespace bifsweep
