#include <cmath>
#include <numbers>

#include "tests/support/close.hpp"
#include "tests/support/trial.hpp"

namespace bifsweep::testing {
namespace {

constexpr double half_turn = std::numbers::pi;
const std::string stiff_follower = "y' = -1e7*(y - x)\n";

Point solution_at(const std::string& model, double time, const Point& start,
                  const std::string& scheme = "ode") {
  return Trial(model, scheme).set("dt", time).after(1, start);
}

}  // namespace

TEST_CASE("stiff solutions are those of the Bari test set for initial value problems") {
  const auto check = [](const std::string& model, double time, const Point& start,
                        const Point& published) {
    const Point found = solution_at(model, time, start);
    for (std::size_t i = 0; i < found.size(); ++i)
      CHECK(found[i] == relatively(published[i], 1e-10));
  };
  check("a' = -0.04*a + 1e4*b*c\nb' = 0.04*a - 1e4*b*c - 3e7*b^2\nc' = 3e7*b^2\n", 1e11, {1, 0, 0},
        {2.083340149701255e-8, 8.333360770334713e-14, 0.9999999791665050});
  check("x' = 77.27*(y + x*(1 - 8.375e-6*x - y))\ny' = (z - (1 + x)*y)/77.27\nz' = 0.161*(x - z)\n",
        360, {1, 2, 3}, {1.000814870318523, 1228.178521549917, 132.0554942846706});
  check("x' = y\ny' = 1000*(1 - x^2)*y - x\n", 2000, {2, 0},
        {1.706167732170483, -8.928097010247975e-4});
}

TEST_CASE("samples within an implicit step are as accurate as its end") {
  Trial trial("x' = -1e9*(x - cos(t)) - sin(t)\n", "ode");
  const Point samples = trial.set("dt", 0.01).run({1}, {0, 2000}).samples;
  double worst = 0;
  for (std::size_t k = 0; k < samples.size(); ++k)
    worst = std::max(worst, std::abs(samples[k] - std::cos(0.01 * static_cast<double>(k))));
  CHECK(worst < 1e-11);
}

TEST_CASE("a rare population keeps its digits, whether or not it is a factor of its rate") {
  // The sum of the two decays at the rate 1, and their difference faster.
  CHECK(solution_at("x' = y - 2*x\ny' = x - 2*y\n", 690, {1, 0})[1] ==
        relatively(std::exp(-690) / 2, 1e-9));
  CHECK(solution_at("x' = -x\ny' = 1e6*(x - y)\n", 690, {1, 0})[1] ==
        relatively(std::exp(-690) / (1 - 1e-6), 1e-9));
  // It falls to exp(-2000) on the way.
  CHECK(solution_at("x' = 0.4*(t - 100)*x\n", 200, {1})[0] == relatively(1, 1e-11));
  // x' = exp(-x) - 1 has exp(x) - 1 = (exp(x0) - 1) exp(-t).
  CHECK(solution_at("x' = -(1 - exp(-x))\n", 100, {1})[0] ==
        relatively(std::expm1(1) * std::exp(-100), 1e-10));
}

TEST_CASE("no pulse or window is stepped over, by either method") {
  const double powers =
      10 * half_turn *
      std::exp(std::lgamma(2001) - 2 * std::lgamma(1001) - 2000 * std::numbers::ln2);
  const std::vector<std::pair<std::string, double>> areas = {
      {"exp(-((t - 20)/1e-3)^2)/1e-3", std::sqrt(half_turn)},
      {"1/cosh((s - 20)/1e-3)^2/1e-3", 2},
      {"1/(1 + ((s - 20)/1e-3)^8)/1e-3", half_turn / 4 / std::sin(half_turn / 8)},
      {"(tanh((t - 20)/1e-3) - tanh((t - 20.01)/1e-3))/1e-3", 20},
      {"cos(t)^2000", powers},
      {"heav(s - 20)*heav(20.01 - s)", 0.01}};
  for (const auto& [rate, area] : areas) {
    const std::string model = "s' = 1\nx' = " + rate + "\n";
    INFO(model);
    CHECK(solution_at(model, 10 * half_turn, {0, 0})[1] == relatively(area, 1e-8));
    CHECK(solution_at(model + stiff_follower, 10 * half_turn, {0, 1, 1})[1] ==
          relatively(1 + area, 1e-9));
  }
}

TEST_CASE("a solution goes through points at which it has no series") {
  CHECK(solution_at("x' = t^20\n", 2, {0})[0] == relatively(0x1p21 / 21, 1e-11));
  CHECK(solution_at("x' = sqrt(max(t - 5, 0))\n", 9, {0})[0] == relatively(16.0 / 3, 1e-11));
  CHECK(solution_at("par n=2.5\nx' = 1\ny' = x^n\n", 2, {0, 0})[1] ==
        relatively(std::pow(2, 3.5) / 3.5, 1e-11));
  CHECK(solution_at("x' = -sqrt(max(x, 0))\n", 3, {1})[0] == 0);
  CHECK(status_from("x' = -sign(x)\n", "ode", 1) == OrbitStatus::undefined);
}

TEST_CASE("every function has its series") {
  // Each rate is the derivative of the function beside it, which is 0 at the time 0.
  const double t = 0.9;
  const std::vector<std::pair<std::string, double>> integrals = {
      {"asin(t) + acos(t/2)",
       t * std::asin(t) + std::sqrt(1 - t * t) + 1 + t * std::acos(t / 2) - std::sqrt(4 - t * t)},
      {"tan(t) + atan(t)", -std::log(std::cos(t)) + t * std::atan(t) - std::log1p(t * t) / 2},
      {"sinh(t)*log10(10 + 0*t) + tanh(t)", std::cosh(t) - 1 + std::log(std::cosh(t))},
      {"erf(t) + 2^t", t * std::erf(t) + std::expm1(-t * t) / std::sqrt(half_turn) +
                           (std::exp2(t) - 1) / std::numbers::ln2},
      {"ln(1 + t) + atan2(sin(t), cos(t))", (1 + t) * std::log1p(t) - t + t * t / 2},
      {"flr(4*t) + mod(t, 0.5) + abs(t - 0.3)", 1.2 + 0.205 + 0.225}};
  for (const auto& [rate, integral] : integrals) {
    const std::string model = "x' = " + rate + "\n";
    INFO(model);
    CHECK(solution_at(model, t, {0})[0] == relatively(integral, 1e-11));
  }
}

TEST_CASE("a dip below 0 between two steps is seen, and a near miss is not") {
  Trial trial("x' = -sin(t)\n", "ode");
  CHECK(trial.set("dt", 10).run({1.9999}, {1, 1}).went_negative[0] == 1);
  CHECK(trial.run({2.0001}, {1, 1}).went_negative[0] == 0);
}

TEST_CASE("the tolerance trades digits, in any unit of time") {
  for (const auto& [scheme, bound] :
       {std::pair{"ode:tol=1e-4", 1e-3}, {"ode:tol=1e-8", 1e-7}, {"ode:tol=1e-15", 2e-14}})
    CHECK(solution_at("x' = y\ny' = -x\n", 10, {1, 0}, scheme)[0] == near(std::cos(10), bound));
  CHECK(solution_at("x' = 1e20*(1 - x)\n", 1e-20, {0})[0] == relatively(-std::expm1(-1), 1e-12));
  CHECK(solution_at("x' = 1e-20*(1 - x)\n", 1e20, {0})[0] == relatively(-std::expm1(-1), 1e-12));
}

TEST_CASE("a flow too large for a compiled series is solved as well") {
  // A slow mode of diffusion between fixed ends decays at its own rate.
  constexpr int cells = 600;
  Point mode;
  for (int i = 1; i <= cells; ++i) mode.push_back(std::sin(half_turn * i / (cells + 1)));
  const Point found = solution_at(
      "u1' = u2 - 2*u1\nu[2..599]' = u[j-1] - 2*u[j] + u[j+1]\nu600' = u599 - 2*u600\n", 1e5, mode);
  const double rate = 4 * std::pow(std::sin(half_turn / 2 / (cells + 1)), 2);
  CHECK(found[200] == relatively(mode[200] * std::exp(-rate * 1e5), 1e-9));
}

TEST_CASE("a solution's bits depend on neither dt, its neighbours nor the instruction set") {
  Trial lorenz("lorenz", "ode");
  CHECK(lorenz.set("dt", 50).after(1, {1, 1, 1}) == lorenz.set("dt", 0.125).after(400, {1, 1, 1}));
  const Point sampled = lorenz.run({1, 1, 1}, {0, 401}).samples;
  CHECK(Point(sampled.end() - 3, sampled.end()) == lorenz.after(400, {1, 1, 1}));

  // Its cells range from smooth to stiff.
  Trial oscillator("par mu=1\nx' = y\ny' = mu*(1 - x^2)*y - sin(x) - abs(x)/10\n", "ode");
  Cells cells(oscillator.parameters.size(), 2);
  for (int k = 0; k < 40; ++k)
    cells.add(oscillator.set("mu", std::pow(1.25, k)).parameters, Point{2, 0});
  const OrbitRequest request{.transient = 30, .keep = 40};
  const Orbits grid = OrbitSolver(oscillator.scheme.system).run(cells, request);
  CHECK(std::ranges::count(grid.status, 1) == 40);
  for (const Isa isa : {Isa::baseline, Isa::avx2}) {
    if (is_supported(isa))
      CHECK(OrbitSolver(oscillator.scheme.system, isa).run(cells, request).samples == grid.samples);
  }
  for (std::ptrdiff_t k = 0; k < 40; k += 3) {
    CHECK(oscillator.set("mu", std::pow(1.25, k)).run({2, 0}, request).samples ==
          Point(grid.samples.begin() + 80 * k, grid.samples.begin() + 80 * (k + 1)));
  }
}

}  // namespace bifsweep::testing
