#include <cmath>

#include "engine/numbers.hpp"
#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/factor.hpp"
#include "engine/symbolic/linear_solve.hpp"
#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/traversal.hpp"
#include "tests/support/close.hpp"
#include "tests/support/random.hpp"

namespace bifsweep::testing {
namespace {

const Expr x = Expr::symbol("x");
const Expr y = Expr::symbol("y");

double value_at(const Expr& e, double at_x, double at_y = 0) {
  return Tape({x, y}, {e})(std::array{at_x, at_y})[0];
}

}  // namespace

TEST_CASE("expressions are equal by structure") {
  CHECK(x * y + 1 == 1 + y * x);
  CHECK_FALSE(x - y == y - x);
  CHECK((x * 1 + 0 * y) / 1 == x);
  CHECK((Expr(2) * 3).is(6));
  CHECK(substitute(x - y, {x, y}, {y, x}) == y - x);
}

TEST_CASE("library functions agree with the C library") {
  const std::vector<std::pair<Op, double (*)(double)>> functions = {
      {Op::exp, std::exp},     {Op::expm1, std::expm1}, {Op::log, std::log},
      {Op::log1p, std::log1p}, {Op::log10, std::log10}, {Op::sin, std::sin},
      {Op::cos, std::cos},     {Op::tan, std::tan},     {Op::asin, std::asin},
      {Op::acos, std::acos},   {Op::atan, std::atan},   {Op::sinh, std::sinh},
      {Op::cosh, std::cosh},   {Op::tanh, std::tanh},   {Op::erf, std::erf},
      {Op::erfc, std::erfc}};
  for (const auto& [op, expected] : functions) {
    CHECK(apply(op, 0.37) == relatively(expected(0.37), 1e-15));
  }
  CHECK(apply(Op::atan2, 1, -2) == relatively(std::atan2(1, -2), 1e-15));
  CHECK(apply(Op::fmod, -7, 3) == -1);
  for (const double power : {-3.0, -0.5, 2.5, 7.0, 0.3, 100.0}) {
    CHECK(value_at(pow(x, power), 1.7) == relatively(std::pow(1.7, power), 1e-15));
  }
}

TEST_CASE("exp is within one unit in the last place over its whole range") {
  Random random(3);
  long double worst = 0;
  for (const double reach : {1e-9, 1.0, 5.0, 708.0}) {
    for (int turn = 0; turn < 50'000; ++turn) {
      const double argument = random.uniform(-reach, reach);
      const double value = apply(Op::exp, argument);
      const long double error = value - std::exp(static_cast<long double>(argument));
      worst = std::max(worst, std::abs(error) / (value - std::nextafter(value, 0)));
    }
  }
  CHECK(worst < 1);
  for (const double edge : {0.0, -740.0, -746.0, -1e300, -infinity, 709.79, 1e300, infinity})
    CHECK(apply(Op::exp, edge) == std::exp(edge));
  CHECK(apply(Op::exp, 709.78) == relatively(std::exp(709.78), 3e-16));
  CHECK(std::isnan(apply(Op::exp, not_a_number)));
}

TEST_CASE("every operation's derivative agrees with a central difference") {
  const State operands = {0.3 + x * x, 0.4 + x * y, x};
  for (int code = static_cast<int>(Op::add); code < op_count; ++code) {
    const auto op = static_cast<Op>(code);
    CAPTURE(op_name(op));
    const Expr f = Expr::make(op, {operands.begin(), operands.begin() + arity(op)});
    const double difference = (value_at(f, 0.6 + 1e-6, 0.2) - value_at(f, 0.6 - 1e-6, 0.2)) / 2e-6;
    CHECK(value_at(derivative(f, x), 0.6, 0.2) == near(difference, 1e-8));
  }
}

TEST_CASE("a power has its limits as derivatives at a base of 0") {
  CHECK(value_at(derivative(pow(x, y), x), 0, 3) == 0);
  CHECK(value_at(derivative(pow(x, y), x), 0, 1) == 1);
  CHECK(value_at(derivative(pow(x, y), x), 0, 0) == 0);
  CHECK(value_at(derivative(pow(x, y), y), 0, 3) == 0);
}

TEST_CASE("exprel and its derivatives are accurate through 0") {
  for (const double z : {-800.0, -1.0, -0.1, -0.0999, 1e-12, 0.0999, 5.0}) {
    CHECK(value_at(exprel(x), z) == relatively(std::expm1(z) / z, 1e-15));
  }
  CHECK(value_at(exprel(x), 0) == 1);
  CHECK(value_at(derivative(exprel(x), x), 0) == 0.5);
  CHECK(value_at(derivative(derivative(exprel(x), x), x), 0) == relatively(1.0 / 3, 1e-15));
}

TEST_CASE("stages and shared quotients shorten a Jacobian, and change only its rounding") {
  const auto rates = [](const State& at) {
    const Expr eaten = at[0] * at[1] / (1 + at[0]);
    return State{at[0] * exp(-at[0]) - eaten, eaten - at[1] * max(at[1], 0.5)};
  };
  const State start = {x, y};
  State slope = rates(start);
  for (int stage = 0; stage < 3; ++stage) slope = rates(start + 0.3 * slope);
  const State per_head = {*divided_by_factor(slope[0], x), *divided_by_factor(slope[1], y)};
  const State shared = with_shared_quotients(per_head, start);
  const Tape plain(start, joined(per_head, flattened(jacobian(per_head, start))));
  const Tape staged(start, joined(shared, flattened(jacobian_by_stages(shared, start))));
  CHECK(staged.instructions().size() < plain.instructions().size());
  Random random(7);
  for (int trial = 0; trial < 50; ++trial) {
    const std::array point = {trial == 0 ? 0 : random.uniform(0, 2), random.uniform(0, 2)};
    const std::vector<double> expected = plain(point);
    for (std::size_t k = 0; k < expected.size(); ++k)
      CHECK(staged(point)[k] == near(expected[k], 1e-13));
  }
}

TEST_CASE("a linear system is solved where the first pivot is 0") {
  const State solution = solve_linear({{x, 1, 0}, {1, y, 2}, {3, 0, 1}}, {2, 17, 6});
  const std::vector<double> values = Tape({x, y}, solution)(std::array{0.0, 5.0});
  for (int i = 0; i < 3; ++i) CHECK(values[i] == relatively(i + 1, 1e-15));
}

}  // namespace bifsweep::testing
