#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/numbers.hpp"
#include "tests/tools/long_run.hpp"

namespace bifsweep::testing {
namespace {

const std::string decay = "x' = -x\ninit x=1\n";

/// A chain whose Jacobian is triangular, with the rates -1, -2 and so on.
std::string chain(int length) {
  std::string text = "x1' = -x1\n";
  for (int i = 2; i <= length; ++i) {
    const std::string own = "x" + std::to_string(i);
    text += own + "' = x" + std::to_string(i - 1) + " - " + std::to_string(i) + "*" + own + "\n";
  }
  return text;
}

}  // namespace

TEST_CASE("the logistic map has its known exponents and periods") {
  const Result result("logistic_map",
                      "--compute lyapunov,period "
                      "--vary r=3.2,4,3.835,2.999,3.001,2.99999,3.00001,3.5,3.56");
  CHECK(result["lyapunov"][0] == near(std::log(0.16) / 2, 1e-12));
  CHECK(result["lyapunov"][1] == near(std::numbers::ln2, 1e-3));
  CHECK(result["period"] == Values{2, 0, 3, 1, 2, 1, 2, 4, 8});
}

TEST_CASE("no chaotic orbit is given the period of an unstable cycle that it passes") {
  const Result result("logistic_map", "--compute period --set r=4 --vary x=0.011:0.49:4000");
  // About one orbit in 10,000 is rounded onto 1, and so does stay at 0.
  CHECK(std::ranges::count_if(result["period"], [](double p) { return p > 1; }) == 0);
}

TEST_CASE("Henon's exponents sum to the logarithm of its determinant") {
  const Result result("henon", "--compute lyapunov --vary a=1.4,1.75 --average 1000000");
  const Values exponents = result["lyapunov"];
  CHECK(exponents[0] == near(0.419, 1e-3));
  CHECK(exponents[0] + exponents[1] == near(std::log(0.3), 1e-12));
  CHECK((std::isnan(exponents[2]) && std::isnan(exponents[3])));
  CHECK(result["status"] == Values{1, 2});
}

TEST_CASE("exponents outlast underflow, and a singular step gives minus infinity") {
  const Values euler = Result(
      decay, "--scheme euler --vary dt=0.1,1 --compute lyapunov --average 1000000")["lyapunov"];
  CHECK(euler[0] == near(10 * std::log(0.9), 1e-12));
  CHECK(euler[1] == -infinity);

  const auto spectrum = [](const std::string& map) {
    return Result(map, "--compute lyapunov --average 500")["lyapunov"];
  };
  const Values fast = spectrum("x(t+1) = 1e-20*x\ny(t+1) = 1e20*y\nz(t+1) = z/2\n");
  CHECK(fast[1] == near(-std::numbers::ln2, 1e-12));
  CHECK(fast[2] == near(-20 * std::numbers::ln10, 1e-12));
  const Values steep = spectrum("x(t+1) = 1e-200*x\ny(t+1) = 1e200*y\n");
  CHECK(steep[0] == near(200 * std::numbers::ln10, 1e-12));
  CHECK(steep[1] == near(-200 * std::numbers::ln10, 1e-12));
  CHECK(spectrum("x(t+1) = y\ny(t+1) = 0*x\n") == Values{-infinity, -infinity});
  const Values flat = spectrum("u = x + y + z\nx(t+1) = 0.1*u\ny(t+1) = 0.3*u\nz(t+1) = 0.2*u\n");
  CHECK(flat[0] == near(std::log(0.6), 1e-12));
  CHECK((flat[1] == -infinity && flat[2] == -infinity));
}

TEST_CASE("the spectrum is right for any number of variables") {
  for (const int length : {2, 3, 6, 50}) {
    const Values exponents =
        Result(chain(length),
               "--scheme euler --set dt=0.01 --compute lyapunov --transient 4000 "
               "--average 8000")["lyapunov"];
    for (int k = 0; k < length; ++k)
      CHECK(exponents[k] == near(100 * std::log(1 - 0.01 * (k + 1)), 1e-9));
  }
}

TEST_CASE("implicit schemes, forced models and the equation itself have exponents") {
  const Values forced = Result(driven,
                               "--scheme backward-euler,ode --set dt=0.1 "
                               "--compute lyapunov --average 500")["lyapunov"];
  CHECK(forced[0] == near(-10 * std::log(1.1), 1e-10));
  CHECK(forced[1] == near(-1, 1e-7));
  const Values cycle = Result(hopf, "--scheme ode --compute lyapunov --average 500")["lyapunov"];
  CHECK(cycle[0] == near(0, 1e-7));
  CHECK(cycle[1] == near(-2, 1e-7));
  const Values lorenz = Result("lorenz", "--compute lyapunov --average 1000000")["lyapunov"];
  CHECK(lorenz[0] == near(0.906, 0.005));
  CHECK(lorenz[1] == near(0, 0.002));
  CHECK(lorenz[2] == near(-14.57, 0.001));
}

TEST_CASE("a failure after the samples, and a missing derivative, are marked") {
  const Result late("x(t+1) = 1.01*x\ninit x=1\n", "--compute orbit,lyapunov");
  CHECK(std::isfinite(late["orbit"].back()));
  CHECK(std::isnan(late["lyapunov"][0]));
  CHECK(late["status"] == Values{2});
  const Result cusp("x(t+1) = sqrt(x)\ninit x=0\n", "--compute lyapunov,period");
  CHECK(cusp["status"] == Values{1});
  CHECK(cusp["lyapunov_status"] == Values{3});
  CHECK(cusp["period"] == Values{1});
}

TEST_CASE("neither a drift nor samples in step with an oscillation are period 1") {
  CHECK(Result("logistic",
               "--scheme euler --vary dt=1e-18,1e-9,1e-5,0.1 --compute period")["period"] ==
        Values{0, 0, 0, 1});
  CHECK(Result(hopf,
               "--scheme ode --set dt=6.283185307179586 --compute period --transient 10 "
               "--average 20")["period"] == Values{0});
}

TEST_CASE("with --record the period is that of the samples") {
  // The windows of Sparrow, The Lorenz Equations (1982): x^2 y near r = 100, x^2 y^2 near 160.
  CHECK(Result("lorenz", "--vary r=10,28,100.5,160 --record maxima:z --compute period")["period"] ==
        Values{1, 0, 3, 4});
  CHECK(Result(driven, "--scheme euler,rk4 --record strobe:pi/2 --compute period")["period"] ==
        Values{4, 4});
  CHECK(Result("logistic_map",
               "--vary r=2.9999,3.2,3.5 --record strobe:1 --compute period")["period"] ==
        Values{0, 2, 4});
}

TEST_CASE("long steps that nearly fit several turns of a simple cycle do not make it a long one") {
  // Van der Pol's equation has one limit cycle, with one maximum (Lienard's theorem).
  const Values periods = Result("par mu=5\nx' = y\ny' = mu*(1 - x^2)*y - x\ninit x=2\n",
                                "--scheme rk4 --vary dt=0.02,0.1 --vary mu=4:6:60 "
                                "--record maxima:x --compute period")["period"];
  CHECK(std::ranges::min(std::span(periods).first(60)) == 1);
  CHECK(std::ranges::max(periods) == 1);
}

TEST_CASE("a forced orbit's samples repeat only if their times do") {
  // On the section, the state is always 0. The forcing repeats after three crossings, or never.
  const std::string job = "--scheme rk4,ode --record section:x --compute period";
  CHECK(Result("x' = -x + sin(3*t) + 0.1*sin(t)\n", job)["period"] == Values{3, 3});
  CHECK(Result("x' = -x + sin(t) + 0.3*sin(sqrt(2)*t)\n", job)["period"] == Values{0, 0});
  CHECK(Result(driven, job)["period"] == Values{1, 1});
}

TEST_CASE("a lull between pulses of the forcing is no period") {
  const std::string pulsed = "par a=1\nx' = 1 - x + a*heav(mod(t, 100) - 90)\ninit x=1\n";
  for (const std::string record : {"steps", "strobe:0.1", "strobe:0.13"}) {
    CHECK(Result(pulsed, "--vary a=0,1 --compute period --record " + record)["period"] ==
          Values{1, 0});
  }
  CHECK(Result(pulsed, "--scheme ode --compute period")["period"] == Values{0});
  CHECK(Result(pulsed, "--scheme ode --compute period --record strobe:50")["period"] == Values{2});
  CHECK(Result("x(t+1) = x/2 + cos(2*pi*t/5)\n", "--compute period")["period"] == Values{5});
  CHECK(Result(driven, "--scheme rk4,ode --record strobe:pi/10 --compute period")["period"] ==
        Values{20, 20});
}

TEST_CASE("a cycle that a rare invader is about to upset is not the period") {
  // y grows to 0.4, which takes the logistic map from r = 2.8 to 3.2.
  const Result result("x(t+1) = (2.8 + y)*x*(1 - x)\ny(t+1) = 1.1*y/(1 + y/4)\ninit x=0.3\n",
                      "--vary y=0,1e-80,1e-250 --record strobe:1 --compute period");
  CHECK(result["period"] == Values{1, 2, 0});
}

TEST_CASE("a cell's exponents and period do not depend on how the work is done") {
  const std::string job = "--compute lyapunov,period --average 2000 ";
  const Result grid("henon", job + "--vary a=1.4:0.2:101");
  const Result other("henon", job + "--vary a=1.4:0.2:101 --threads 1 --isa baseline");
  CHECK(grid["lyapunov"] == other["lyapunov"]);
  CHECK(grid["period"] == other["period"]);
  CHECK(Result("henon", job + "--set a=1.4")["lyapunov"][0] == grid["lyapunov"][0]);
}

}  // namespace bifsweep::testing
