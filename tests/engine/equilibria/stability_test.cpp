#include "engine/equilibria/stability/stability.hpp"

#include <cmath>

#include "engine/equilibria/stability/jury.hpp"
#include "engine/symbolic/derivative.hpp"
#include "tests/engine/equilibria/small_systems.hpp"
#include "tests/support/close.hpp"
#include "tests/support/random.hpp"

namespace bifsweep::testing {
namespace {

System euler(const State& rates) {
  System system = flow(rates);
  system.kind = System::Kind::map;
  return system;
}

Spectrum at_origin(const System& system, double dt) {
  return StabilityAnalyser(system).at(std::array{0.0, 0.0, dt},
                                      std::vector(system.dimension(), 0.0));
}

std::vector<double> jury_of(const std::vector<Complex>& shifts) {
  std::vector<double> conditions(shifts.size() + 1);
  jury_conditions(shifts, conditions);
  return conditions;
}

TEST_CASE("forward differentiation agrees with the graph's derivatives") {
  for (int code = static_cast<int>(Op::add); code < op_count; ++code) {
    const auto op = static_cast<Op>(code);
    State operands = {a * x * y, x / (b + y), x - y};
    operands.resize(arity(op));
    const State f = {Expr::make(op, operands)};
    const std::array inputs = {0.7, 0.4, 1.3, 0.9};
    const std::vector<double> expected = Tape({x, y, a, b}, flattened(jacobian(f, {x, y})))(inputs);
    Linearization found;
    Linearizer(f, {x, y}, {a, b})
        .evaluate(std::span(inputs).first(2), std::span(inputs).last(2), found);
    INFO(op_name(op));
    for (std::size_t j = 0; j < 2; ++j) {
      CHECK(found.jacobian[j] == near(expected[j], 1e-14));
      CHECK(found.jacobian_error[j] < 1e-13);
    }
  }
}

TEST_CASE("eigenvalues are accurate for any size and in any units") {
  // The companion matrix of (s + 1)(s + 2)(s^2 - 2s + 5), with variables 1e12 apart in size.
  std::vector<double> matrix = {0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, -10, -11, -1, -1};
  const std::array units = {1e-6, 1.0, 1e6, 1e-3};
  for (std::size_t k = 0; k < 16; ++k) matrix[k] *= units[k / 4] / units[k % 4];
  const std::vector<Complex> expected = {{1, 2}, {1, -2}, -1, -2};
  const std::vector<Complex> found = eigenvalues(matrix);
  for (std::size_t k = 0; k < 4; ++k) CHECK(std::abs(found[k] - expected[k]) < 1e-13);

  const std::vector<Complex> stiff = eigenvalues(std::array{0.0, 1.0, -1.0, -1e9});
  CHECK(stiff[0].real() == relatively(-1e-9, 1e-15));
  CHECK(stiff[1].real() == relatively(-1e9, 1e-15));
}

TEST_CASE("stability is decided from the increment, however small the step") {
  for (const double dt : {1e-15, 1e-9, 1e-3}) {
    CHECK(at_origin(euler({-1e-6 * x}), dt).stability == Stability::stable);
    CHECK(at_origin(euler({-x, 1e-6 * y}), dt).stability == Stability::unstable);
    CHECK(at_origin(euler({y - 0.01 * x, -x, x - z}), dt).stability == Stability::stable);
  }
  CHECK(at_origin(flow({y, -x}), 1e-9).stability == Stability::non_hyperbolic);
  CHECK(at_origin(euler({y, -x}), 1e-9).stability == Stability::unstable);
  CHECK(at_origin(euler({-x / 0.3}), 0.6).stability == Stability::non_hyperbolic);
  CHECK(at_origin(euler({-x / 0.3}), 0.600001).stability == Stability::unstable);
}

TEST_CASE("a defective eigenvalue 0 is neutral, though rounding splits it widely") {
  for (const double k : {0.1, 0.3, 0.7, 1.0, 13.0}) {
    CAPTURE(k);
    // The characteristic polynomials are s^3 and s^2 (s + k).
    const State triple = {k * (y - x), k * (z - y), k * (x - 3 * y + 2 * z)};
    const State twice = {k * (y - 2 * x), k * (z - y), k * (4 * x - 4 * y + 2 * z)};
    for (const State& rates : {triple, twice}) {
      CHECK(at_origin(flow(rates), 1).stability == Stability::non_hyperbolic);
      CHECK(at_origin(flow(rates - 1e-3 * k * State{x, y, z}), 1).stability == Stability::stable);
      CHECK(at_origin(flow(rates + 1e-3 * k * State{x, y, z}), 1).stability == Stability::unstable);
    }
  }
}

TEST_CASE("a Jacobian that is not finite leaves stability undefined") {
  CHECK(at_origin(flow({sqrt(x) - x}), 1).stability == Stability::undefined);
  CHECK(at_origin(flow({x * sqrt(x) - x}), 1).stability == Stability::stable);
  CHECK(at_origin(flow({x * sqrt(y) - x, -y}), 1).stability == Stability::stable);
}

TEST_CASE("a flow's multipliers are exp(dt * eigenvalue)") {
  const Spectrum spectrum = at_origin(flow({-x + 2 * y, -2 * x - y}), 0.5);
  CHECK(std::abs(spectrum.modes[0].multiplier - std::exp(Complex(-0.5, 1))) < 1e-15);
  std::array<double, 3> jury{};
  at_origin(flow({-x + 2 * y, -2 * x - y}), 1e-9).jury(jury);
  CHECK(jury[0] == relatively(5e-18, 1e-8));
  CHECK(jury[2] == relatively(-std::expm1(-2e-9), 1e-14));
}

TEST_CASE("an implicit map's multipliers follow its unknowns") {
  const State next = private_symbols("next", 2);
  System system = euler({-next[0] + 2 * next[1], -2 * next[0] - next[1]});
  system.implicit = {
      next, {x, y}, next - State{x, y} - dt_symbol() * system.increment, {x, y}, {0, 1}};
  const Spectrum spectrum = at_origin(system, 3);
  CHECK(std::abs(spectrum.modes[0].multiplier - 1.0 / Complex(4, -6)) < 1e-15);
}

TEST_CASE("Jury's conditions are those of his table") {
  // The multipliers 0.5, -0.4 and 0.2 are the roots of z^3 + a2 z^2 + a1 z + a0.
  const double a2 = -0.3, a1 = -0.18, a0 = 0.04;
  const std::vector<double> found = jury_of({-0.5, -1.4, -0.8});
  CHECK(found[0] == near(1 + a2 + a1 + a0, 1e-15));
  CHECK(found[1] == near(1 - a2 + a1 - a0, 1e-15));
  CHECK(found[2] == near(1 - a0, 1e-15));
  CHECK(found[3] == near(1 - std::abs((a1 - a0 * a2) / (1 - a0 * a0)), 1e-15));

  // For rates -1, -2 and -3 the last tends to step * (c2 c1 - c0)/(2 c2) * step, with Hurwitz's c.
  const double step = 1e-9;
  const std::vector<double> small = jury_of({-step, -2 * step, -3 * step});
  CHECK(small[0] == relatively(6 * step * step * step, 1e-14));
  CHECK(small[2] == relatively(6 * step, 1e-8));
  CHECK(small[3] == relatively(step * step * (6.0 * 11 - 6) / (2 * 6), 1e-7));
}

TEST_CASE("Jury's conditions all hold exactly when every multiplier is inside the unit circle") {
  Random random(2);
  int stable_count = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const double step = trial % 2 == 0 ? 1 : 1e-9;
    std::vector<Complex> shifts;
    bool is_stable = true;
    while (static_cast<int>(shifts.size()) <= trial / 2 % 12) {
      const bool is_pair = random.uniform(0, 1) < 0.5;
      const Complex shift =
          step * Complex(random.uniform(-1.9, 0.2), is_pair ? random.uniform(0, 0.7) : 0);
      shifts.push_back(shift);
      if (is_pair) shifts.push_back(std::conj(shift));
      is_stable = is_stable && 2 * shift.real() + std::norm(shift) < 0;
    }
    bool all_hold = true;
    for (const double condition : jury_of(shifts)) all_hold = all_hold && condition > 0;
    REQUIRE(all_hold == is_stable);
    stable_count += is_stable ? 1 : 0;
  }
  CHECK(stable_count > 500);
}

Spectrum on_kink(const System& system) {
  const std::vector origin(system.dimension(), 0.0);
  return StabilityAnalyser(system).at(std::array{0.0, 0.0, 1.0}, origin, origin);
}

TEST_CASE("a point on a kink is judged from both sides") {
  const auto sloped = [](double left, double right) {
    return State{left * min(x, 0) + right * max(x, 0)};
  };
  for (const Expr& rate : {-x + 2 * max(0, x), -x + 2 * min(0, x), abs(x), -abs(x),
                           select(less(x, 0), x, -x), select(less(0, x), x, -x)}) {
    const Spectrum spectrum = on_kink(flow({rate}));
    CHECK(spectrum.stability == Stability::unstable);
    CHECK(spectrum.modes[0].rate == 1.0);
  }
  CHECK(on_kink(flow(sloped(-1, -2))).stability == Stability::stable);
  CHECK(on_kink(flow(sloped(0, -2))).stability == Stability::non_hyperbolic);
  CHECK(on_kink(flow({max(-x, 0) - max(x, 0)})).modes[0].rate == -1.0);
  CHECK(on_kink(flow({select(less(x, 0), -1, -x)})).stability == Stability::undefined);
  CHECK_FALSE(on_kink(flow({x * abs(x) - x})).is_on_kink);

  // Negative multipliers take turns, so that their product decides.
  CHECK(on_kink(euler(sloped(-1.5, -2.5))).stability == Stability::stable);
  CHECK(on_kink(euler(sloped(-1.5, -3))).stability == Stability::non_hyperbolic);
  CHECK(on_kink(euler(sloped(-3.5, -1.5))).stability == Stability::unstable);
  CHECK(on_kink(euler(sloped(-9, -0.5))).stability == Stability::stable);
}

TEST_CASE("in several variables a kink's pieces must agree on more than their eigenvalues") {
  CHECK(on_kink(flow({abs(y) - 2 * x, min(x, y) - 3 * y})).stability == Stability::stable);
  CHECK(on_kink(flow({2 * min(x, y) - x, 2 * min(x, y) - y})).stability == Stability::unstable);
  // Both matrices are nilpotent, yet (1, 0) goes to (0, 2) and on to (4, 0).
  const Expr is_below = less(y, x);
  CHECK(
      on_kink(euler({select(is_below, 0, 2 * y) - x, select(is_below, 2 * x, 0) - y})).stability ==
      Stability::undefined);
}

}  // namespace
}  // namespace bifsweep::testing
