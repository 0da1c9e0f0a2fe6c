#include "engine/numerics/linearizer.hpp"

#include <algorithm>
#include <atomic>
#include <cstring>

#include "engine/numbers.hpp"
#include "engine/numerics/rounded.hpp"
#include "engine/symbolic/primitives.hpp"
#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/traversal.hpp"

namespace bifsweep {
namespace {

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

State without_fma(const State& functions) {
  return rewrite(functions, [](const Expr& node, State args) {
    return node.op() == Op::fma ? args[0] * args[1] + args[2] : rebuilt(node, std::move(args));
  });
}

/// For each slot, the last instruction that reads it; for an output, one past them all.
std::vector<std::size_t> last_uses(const Tape& tape) {
  std::vector<std::size_t> last(tape.instructions().size());
  for (std::size_t slot = 0; slot < last.size(); ++slot) {
    const Tape::Instruction& instruction = tape.instructions()[slot];
    for (int k = 0; k < arity(instruction.op); ++k) last[instruction.operands[k]] = slot;
  }
  for (const std::uint32_t slot : tape.output_slots()) last[slot] = last.size();
  return last;
}

}  // namespace

/// A thread's numbers and gradients. What depends on the parameters alone is kept between calls.
struct Linearizer::Tables {
  std::uint64_t owner = 0;
  std::vector<double> parameters;
  std::vector<Rounded> numbers;
  std::vector<Rounded> gradients;
  std::vector<Rounded> beside;  ///< The numbers that decide ties, if `is_guided`.
  bool is_guided = false;
  std::size_t ties = 0;
};

Linearizer::Linearizer(const State& functions, const State& variables, const State& parameters)
    : dimension_(variables.size()) {
  static std::atomic<std::uint64_t> count = 0;
  identity_ = ++count;
  const Tape tape(joined(variables, parameters), without_fma(functions));
  outputs_ = tape.output_slots();
  // A row is used again once its value is dead, which keeps a large model's table in the cache.
  std::vector<std::size_t> last_use = last_uses(tape);
  std::vector<std::uint32_t> spare_rows;
  for (const auto& [op, operands, constant] : tape.instructions()) {
    const auto slot = static_cast<std::uint32_t>(row_of_.size());
    Step step{op, slot, operands, 0, {}, constant};
    for (int k = 0; k < arity(op); ++k) step.operand_rows[k] = row_of_[operands[k]];
    const bool moves = slot < dimension_ || step.operand_rows != std::array<std::uint32_t, 3>{};
    if (moves) {
      if (spare_rows.empty()) spare_rows.push_back(row_count_++);
      step.row = spare_rows.back();
      spare_rows.pop_back();
    }
    for (int k = 0; k < arity(op); ++k) {
      if (last_use[operands[k]] != slot || step.operand_rows[k] <= dimension_) continue;
      spare_rows.push_back(step.operand_rows[k]);
      last_use[operands[k]] = 0;  // The same operand may come twice.
    }
    // The wrap of `mod` is that of an angle, which is no jump.
    step.can_tie = moves && has_pieces(op) &&
                   !(op == Op::less && tape.instructions()[operands[0]].op == Op::fmod);
    step.is_cap = is_exponent_cap(op, tape.instructions()[operands[1]].constant);
    row_of_.push_back(step.row);
    if (op != Op::symbol) (moves ? moving_ : fixed_).push_back(step);
  }
}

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

/// `Width` is the number of variables, where that is known when compiling.
template <std::size_t Width>
void Linearizer::run(const std::vector<Step>& steps, Tables& tables, bool is_careful) const {
  const std::size_t n = Width == std::dynamic_extent ? dimension_ : Width;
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
      case Op::divide: local = of_quotient(a, b); break;
      default: local = of_function(step.op, a, b);
    }
    set(local.result.value, local.result.error);
    if (Width == std::dynamic_extent && (step.operand_rows[0] == 0 || step.operand_rows[1] == 0)) {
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
  thread_local Tables per_thread;
  Tables& tables = per_thread;
  if (tables.owner == identity_ &&
      std::memcmp(tables.parameters.data(), parameters.data(), parameters.size_bytes()) == 0) {
    return tables;
  }
  const std::size_t n = dimension_;
  tables.owner = identity_;
  tables.parameters.assign(parameters.begin(), parameters.end());
  tables.numbers.resize(std::max(tables.numbers.size(), row_of_.size()));
  tables.gradients.resize(std::max(tables.gradients.size(), row_count_ * n));
  std::fill_n(tables.gradients.begin(), (n + 1) * n, Rounded{0, 0});
  for (std::size_t j = 0; j < n; ++j) tables.gradients[(j + 1) * n + j].value = 1;
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    tables.numbers[n + k] = {parameters[k], machine_epsilon * std::abs(parameters[k])};
  }
  run<0>(fixed_, tables, false);
  return tables;
}

/// Returns whether the Jacobian is finite.
bool Linearizer::gather(const Tables& tables, Linearization& result) const {
  const std::size_t n = dimension_;
  result.value.resize(outputs_.size());
  result.value_error.resize(outputs_.size());
  result.jacobian.resize(outputs_.size() * n);
  result.jacobian_error.resize(outputs_.size() * n);
  result.ties = tables.ties;
  double total = 0;
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    result.value[i] = tables.numbers[outputs_[i]].value;
    result.value_error[i] = tables.numbers[outputs_[i]].error;
    for (std::size_t j = 0; j < n; ++j) {
      const Rounded slope = tables.gradients[row_of_[outputs_[i]] * n + j];
      result.jacobian[i * n + j] = slope.value;
      result.jacobian_error[i * n + j] = slope.error;
      total += slope.value + slope.error;
    }
  }
  return std::isfinite(total);
}

void Linearizer::evaluate(std::span<const double> point, std::span<const double> parameters,
                          Linearization& result, std::span<const double> radius) const {
  Tables& tables = tables_for(parameters);
  for (std::size_t j = 0; j < dimension_; ++j) {
    tables.numbers[j] = {point[j],
                         machine_epsilon * std::abs(point[j]) + (radius.empty() ? 0 : radius[j])};
  }
  tables.ties = 0;
  switch (dimension_) {
    case 1: run<1>(moving_, tables, false); break;
    case 2: run<2>(moving_, tables, false); break;
    case 3: run<3>(moving_, tables, false); break;
    default: run<std::dynamic_extent>(moving_, tables, false);
  }
  if (gather(tables, result)) return;
  run<std::dynamic_extent>(moving_, tables, true);
  gather(tables, result);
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
