#include <cmath>

#include "tests/support/close.hpp"
#include "tests/support/trial.hpp"

namespace bifsweep::testing {

TEST_CASE("the ode scheme copes with stiffness, blow-up, poles and jumps") {
  // Robertson's reactions at t = 40, as tabulated by Hairer and Wanner.
  Trial robertson("a' = -0.04*a + 1e4*b*c\nb' = 0.04*a - 1e4*b*c - 3e7*b^2\nc' = 3e7*b^2\n", "ode");
  const Point at_40 = robertson.set("dt", 40).after(1, {1, 0, 0});
  CHECK(at_40[0] == relatively(0.7158270687, 1e-9));
  CHECK(at_40[1] == relatively(0.9185534764e-5, 1e-9));
  CHECK(robertson.set("dt", 1e9).run({1, 0, 0}, {1, 1}).status_of(0) == OrbitStatus::bounded);
  CHECK(Trial("x' = -1e9*(x - cos(t)) - sin(t)\n", "ode").after(10, {5})[0] ==
        near(std::cos(10), 1e-11));

  Trial cubic("cubic", "ode");
  const double blow_up = reference()["critical"]["cubic"]["blow_up_time_fig2"].number;
  const Point start = reference()["iterates"][5]["start"].numbers();
  CHECK(cubic.set("r", 2.5).set("dt", blow_up - 1e-9).run(start, {1, 1}).status_of(0) ==
        OrbitStatus::bounded);
  CHECK(cubic.set("dt", blow_up + 1e-9).run(start, {1, 1}).status_of(0) == OrbitStatus::diverged);
  CHECK(status_from("x' = 1 + x^2\n", "ode", 0) == OrbitStatus::diverged);
  CHECK(status_from("x' = x^2 + sin(t)\n", "ode", 1) == OrbitStatus::diverged);
  CHECK(status_from("x' = -1/x\n", "ode", 1) == OrbitStatus::undefined);
  CHECK(status_from("x' = sqrt(x - 2)\n", "ode", 1) == OrbitStatus::undefined);
  CHECK(Trial("x' = heav(t - 0.3)\n", "ode").after(2, {0})[0] == near(1.7, 1e-12));
  CHECK(Trial("x' = 1\ny' = heav(x - 0.3)\n", "ode").after(2, {0, 0})[1] == near(1.7, 1e-12));
  CHECK(Trial("x' = -x\n", "ode").after(600, {1})[0] == relatively(std::exp(-600), 1e-12));

  for (const double dt : {0.05, 1.0, 5.0}) {  // Pulses far shorter than a step.
    const auto total = [&](const std::string& rate) {
      return Trial("x' = " + rate + "\n", "ode").set("dt", dt).after(std::lround(10 / dt), {1})[0] -
             1;
    };
    CHECK(total("heav(mod(t, 1) - 0.5)*heav(0.501 - mod(t, 1))") == near(0.01, 1e-11));
    CHECK(total("heav(sin(t) - 0.9999)") == near(4 * std::acos(0.9999), 1e-11));
    CHECK(total("max(0, 1 - 1000*abs(t - 3.3))") == near(0.001, 1e-11));
  }

  const Point turned = Trial("x' = y\ny' = -x\n", "ode").after(10, {1, 0});
  CHECK(turned[0] == near(std::cos(10), 1e-12));
}

TEST_CASE("a blow-up is divergence even where the rate overflows before the bound") {
  for (const std::string rate : {"exp(x)", "x^20", "-exp(-x) - 2"})
    CHECK(status_from("x' = " + rate + "\n", "ode", 1) == OrbitStatus::diverged);
  CHECK(status_from("x' = 1/(2 - x)\n", "ode", 1) == OrbitStatus::undefined);
}

TEST_CASE("the clock of a forced solution does not drift") {
  Trial trial("x' = cos(t) - x\n", "ode");
  trial.set("dt", 0.1);
  const double exact = (std::cos(2000) + std::sin(2000)) / 2;
  CHECK(trial.after(20000, {0.5})[0] == near(exact, 1e-12));
  CHECK(trial.run({0.5}, {0, 20001}).samples.back() == near(exact, 1e-12));
}

}  // namespace bifsweep::testing
