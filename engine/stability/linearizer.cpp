#include "engine/stability/linearizer.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/expr/derivative.hpp"
#include "engine/numbers.hpp"

namespace bifsweep {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double underflow_error = 1e-285;
/// An argument this many errors from a pole cannot be told from it.
constexpr double pole_distance = 64;

struct Rounded {
  double value;
  double error;

  bool is_exact_zero() const { return value == 0 && error == 0; }
};

/// An operation's result, and its partial derivatives by its first two operands.
struct Local {
  double error = 0;
  std::array<Rounded, 2> slope{};
};

/// The product of two sizes, where an exact 0 wins over infinity.
double times(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

/// Gives d/da, d/db and the three second derivatives of a function of one or two arguments.
const Tape& slopes_of(Op op) {
  static const auto tapes = [] {
    std::array<std::optional<Tape>, op_count> all;
    const State ab = private_symbols("argument", 2);
    for (int i = 0; i < op_count; ++i) {
      const auto each = static_cast<Op>(i);
      if (!is_library_call(each) && each != Op::sqrt) continue;
      const Expr f = Expr::make(each, State(ab.begin(), ab.begin() + arity(each)));
      const Expr by_a = derivative(f, ab[0]);
      const Expr by_b = derivative(f, ab[1]);
      all[i].emplace(ab, State{by_a, by_b, derivative(by_a, ab[0]), derivative(by_a, ab[1]),
                               derivative(by_b, ab[1])});
    }
    return all;
  }();
  return *tapes[static_cast<int>(op)];
}

bool is_near_pole(Op op, Rounded a, Rounded b, double result) {
  if (op == Op::tan) return std::abs(result) * a.error * pole_distance > 1;
  const bool has_pole = op == Op::log || op == Op::log10 || (op == Op::power && b.value < 0);
  return has_pole && a.error * pole_distance > std::abs(a.value);
}

Local of_function(Op op, Rounded a, Rounded b, double result) {
  std::array<double, 5> d{};
  slopes_of(op).evaluate(std::array{a.value, b.value}, d);
  // What is not a number here belongs to an argument that cannot vary, as the 3 of (-2)^3.
  const auto spread = [](double slope, double error) {
    return std::isfinite(slope) ? std::abs(slope) * error : 0;
  };
  Local local;
  local.slope[0] = {d[0], spread(d[0], epsilon) + spread(d[2], a.error) + spread(d[3], b.error)};
  local.slope[1] = {d[1], spread(d[1], epsilon) + spread(d[3], a.error) + spread(d[4], b.error)};
  local.error =
      (std::isinf(d[0]) ? std::sqrt(a.error) : spread(d[0], a.error)) + spread(d[1], b.error);
  if (op == Op::sqrt) local.error = std::min(local.error, std::sqrt(a.error));
  if (is_near_pole(op, a, b, result)) local.error = infinity;

  const bool saturates = op == Op::exp || op == Op::expm1 || op == Op::tanh || op == Op::erf ||
                         op == Op::erfc || (op == Op::power && a.value != 0);
  if (saturates) {
    local.error += underflow_error;
    local.slope[0].error += underflow_error;
  }
  return local;
}

Local of_product(Rounded a, Rounded b) {
  if (a.is_exact_zero() || b.is_exact_zero()) return {0, {b, a}};
  const double error = std::abs(a.value) * b.error + (std::abs(b.value) + b.error) * a.error;
  return {error + underflow_error, {b, a}};
}

Local of_quotient(Rounded a, Rounded b, double result) {
  if (std::isinf(b.value)) return {underflow_error, {}};
  const double inverse = 1 / b.value;
  const double size = std::abs(inverse);
  const double doubt = b.error * size;
  const double error = a.error * size + std::abs(result) * doubt;
  Local local{
      a.is_exact_zero() ? 0 : error + underflow_error,
      {{{inverse, size * doubt}, {-result * inverse, (error + std::abs(result) * doubt) * size}}}};
  if (doubt * pole_distance > 1) local.error = infinity;
  return local;
}

Local of_operation(Op op, Rounded a, Rounded b, double result) {
  switch (op) {
    case Op::add: return {a.error + b.error, {{{1, 0}, {1, 0}}}};
    case Op::subtract: return {a.error + b.error, {{{1, 0}, {-1, 0}}}};
    case Op::fma:
    case Op::multiply: return of_product(a, b);
    case Op::divide: return of_quotient(a, b, result);
    case Op::negate: return {a.error, {{{-1, 0}, {}}}};
    case Op::abs: return {a.error, {{{a.value < 0 ? -1.0 : 1.0, 0}, {}}}};
    case Op::floor:
    case Op::ceil:
    case Op::less:
    case Op::less_equal:
    case Op::equal: return {};
    default: return of_function(op, a, arity(op) == 2 ? b : Rounded{0, 0}, result);
  }
}

/// The operand that an operation passes on unchanged, if it is of that kind.
std::optional<std::uint32_t> chosen_operand(const Tape::Instruction& instruction, double a,
                                            double b) {
  const auto& operands = instruction.operands;
  switch (instruction.op) {
    case Op::select: return operands[a != 0 ? 1 : 2];
    case Op::min: return operands[a < b ? 0 : 1];
    case Op::max: return operands[a > b ? 0 : 1];
    default: return std::nullopt;
  }
}

using Gradient = std::span<Rounded>;

bool is_finite(Gradient gradient) {
  return std::ranges::all_of(gradient, [](Rounded d) { return std::isfinite(d.value); });
}

void add_scaled(Gradient sum, Rounded factor, Gradient term) {
  const double size = std::abs(factor.value);
  const double doubt = factor.error + epsilon * size;
  for (std::size_t j = 0; j < sum.size(); ++j) {
    sum[j].value += factor.value * term[j].value;
    sum[j].error += (size + doubt) * term[j].error + doubt * std::abs(term[j].value);
  }
}

/// The chain rule where it meets 0 times infinity. The product is 0 where the operand does not
/// depend on the variable, and where a smooth factor that is 0 multiplies it, as in x sqrt(x).
void add_singular(Gradient sum, Rounded factor, Gradient term, bool other_is_smooth) {
  if (factor.value == 0 && other_is_smooth) return;
  const bool is_stationary = std::ranges::all_of(term, [](Rounded d) { return d.value == 0; });
  for (std::size_t j = 0; j < sum.size(); ++j) {
    if (term[j].value == 0 && !is_stationary) continue;
    sum[j].value += factor.value * term[j].value;
    sum[j].error +=
        times(std::abs(factor.value), term[j].error) + times(factor.error, std::abs(term[j].value));
  }
}

/// The values, errors and gradients of all slots.
struct Tables {
  std::vector<double> inputs;
  std::vector<double> values;
  std::vector<double> errors;
  std::vector<Rounded> gradients;
};

}  // namespace

Linearizer::Linearizer(const State& functions, const State& variables, const State& parameters)
    : tape_(joined(variables, parameters), functions), dimension_(variables.size()) {
  for (const auto& [op, operands, constant] : tape_.instructions()) {
    const bool moves = row_of_.size() < dimension_ ||
                       std::any_of(operands.begin(), operands.begin() + arity(op),
                                   [&](std::uint32_t slot) { return row_of_[slot] != 0; });
    row_of_.push_back(moves ? row_count_++ : 0);
  }
}

void Linearizer::evaluate(std::span<const double> point, std::span<const double> parameters,
                          Linearization& result, std::span<const double> radius) const {
  thread_local Tables per_thread;
  Tables& tables = per_thread;
  const std::size_t n = dimension_;
  const auto& instructions = tape_.instructions();
  tables.inputs.assign(point.begin(), point.end());
  tables.inputs.insert(tables.inputs.end(), parameters.begin(), parameters.end());
  tape_.trace(tables.inputs, tables.values);
  if (tables.errors.size() < instructions.size()) tables.errors.resize(instructions.size());
  tables.gradients.assign(row_count_ * n, {0, 0});
  const double* const values = tables.values.data();
  double* const errors = tables.errors.data();
  const auto gradient = [&](std::size_t slot) {
    return Gradient(tables.gradients.data() + row_of_[slot] * n, n);
  };

  for (std::size_t i = 0; i < tape_.input_count(); ++i) errors[i] = epsilon * std::abs(values[i]);
  for (std::size_t j = 0; j < radius.size(); ++j) errors[j] += radius[j];
  for (std::size_t j = 0; j < n; ++j) gradient(j)[j].value = 1;

  for (std::size_t i = tape_.input_count(); i < instructions.size(); ++i) {
    const auto& [op, operands, constant] = instructions[i];
    if (op == Op::constant) {
      errors[i] = epsilon / 2 * std::abs(constant);
      continue;
    }
    const Rounded a{values[operands[0]], errors[operands[0]]};
    const Rounded b{values[operands[1]], errors[operands[1]]};
    if (const auto chosen = chosen_operand(instructions[i], a.value, b.value)) {
      errors[i] = errors[*chosen];
      if (row_of_[i] != 0) std::ranges::copy(gradient(*chosen), gradient(i).begin());
      continue;
    }
    const Local local = of_operation(op, a, b, values[i]);
    errors[i] = local.error + epsilon / 2 * std::abs(values[i]);
    if (op == Op::fma) errors[i] += errors[operands[2]];
    if (row_of_[i] == 0) continue;

    const Gradient sum = gradient(i);
    const auto takes_part = [&](int k) {
      return row_of_[operands[k]] != 0 && !local.slope[k].is_exact_zero();
    };
    const auto is_moving = [&](int k) { return k < arity(op) && row_of_[operands[k]] != 0; };
    for (int k = 0; k < 2; ++k) {
      if (takes_part(k)) add_scaled(sum, local.slope[k], gradient(operands[k]));
    }
    if (!is_finite(sum) || (op == Op::multiply && a.value == 0 && b.value == 0)) {
      std::ranges::fill(sum, Rounded{0, 0});
      for (int k = 0; k < 2; ++k) {
        if (!is_moving(k)) continue;
        const Gradient term = gradient(operands[k]);
        if (is_finite(term) && std::isfinite(local.slope[k].value)) {
          add_scaled(sum, local.slope[k], term);
        } else {
          add_singular(sum, local.slope[k], term, is_finite(gradient(operands[1 - k])));
        }
      }
    }
    if (op == Op::fma) add_scaled(sum, {1, 0}, gradient(operands[2]));
  }

  const std::size_t count = tape_.output_slots().size();
  result.value.resize(count);
  result.value_error.resize(count);
  result.jacobian.resize(count * n);
  result.jacobian_error.resize(count * n);
  for (std::size_t i = 0; i < count; ++i) {
    const std::uint32_t slot = tape_.output_slots()[i];
    result.value[i] = values[slot];
    result.value_error[i] = errors[slot];
    for (std::size_t j = 0; j < n; ++j) {
      result.jacobian[i * n + j] = gradient(slot)[j].value;
      result.jacobian_error[i * n + j] = gradient(slot)[j].error;
    }
  }
}

}  // namespace bifsweep
