#include <cmath>
#include <numbers>

#include "tests/support/locations.hpp"
#include "tests/tools/long_run.hpp"

namespace bifsweep::testing {
namespace {

constexpr double whole_turn = 2 * std::numbers::pi;

std::string case_file(const std::string& name) { return source_path("tests/data/cases/" + name); }

}  // namespace

TEST_CASE("a cycle has its extremes, mean and period, however long dt is") {
  const Result result(
      hopf,
      "--scheme ode --vary dt=0.01,50 --compute extremes --transient-time 0 --average-time 100");
  for (const std::size_t cell : {0, 1}) {
    CHECK(result["minimum"][2 * cell] == near(-1, 1e-11));
    CHECK(result["maximum"][2 * cell + 1] == near(1, 1e-11));
    CHECK(result["mean"][2 * cell] == near(std::sin(100) / 100, 1e-11));
    CHECK(result["turn_time"][cell] == relatively(whole_turn, 1e-10));
  }
  const Result prey(case_file("prey.ode"),
                    "--scheme ode,rk4 --vary K=2,10 --compute extremes --transient-time 1000");
  for (const std::size_t row : {0, 2}) {
    CHECK(std::isnan(prey["turn_time"][row]));
    CHECK(prey["mean"][2 * row] == near(1, 1e-9));
    CHECK(prey["maximum"][2 * row + 2] == near(9.937, 5e-4));
    CHECK(prey["turn_time"][row + 1] == near(38.14, 5e-3));
  }
}

TEST_CASE("a map's extremes are those of its steps, and chaos or a failure has no period") {
  const Result result("logistic_map", "--vary r=3.2,3.5,4,5 --compute extremes");
  CHECK(result["minimum"][0] == near((4.2 - std::sqrt(4.2 * 0.2)) / 6.4, 1e-12));
  CHECK(result["mean"][0] == near(4.2 / 6.4, 1e-12));
  CHECK(result["turn_time"][0] == 2);
  CHECK(result["turn_time"][1] == 4);
  CHECK(std::isnan(result["turn_time"][2]));
  CHECK(std::isnan(result["maximum"][3]));
  CHECK(result["status"] == Values{1, 1, 1, 2});
}

TEST_CASE("minima are recorded, and rounding at rest is no extreme") {
  const Result result(
      hopf,
      "--scheme rk4,ode --set dt=0.01 --transient 0 --keep 1 --record minima:y --compute orbit");
  for (const double time : result["sample_time"]) CHECK(time == near(0.75 * whole_turn, 1e-8));
  const Result rest(case_file("prey.ode"),
                    "--scheme rk4,euler,ode --set K=0.9448160535117057 --record maxima:n "
                    "--transient 20000 --compute orbit");
  CHECK(rest["record_status"] == Values{2, 2, 2});
}

TEST_CASE("a transient in the model's time is the same all along a dt axis") {
  const std::string job =
      "--scheme euler,ode --vary dt=0.001,0.1,0.4 --transient-time 1 --keep 1 --compute orbit";
  const Result result("x' = 1\naux clock = t\n", job);
  const Values reached = {1, 1, 1.2, 1, 1, 1};
  for (std::size_t k = 0; k < reached.size(); ++k) {
    CHECK(result["orbit"][k] == near(reached[k], 1e-12));
    CHECK(result["auxiliary"][k] == near(reached[k], 1e-12));
  }
  for (const double error : Result("x' = 1\n", job + ",error")["error"]) CHECK(error < 1e-12);

  const Sandbox sandbox;
  sandbox.succeed("run --model logistic " + job + " -o a.h5");
  sandbox.succeed("run a.h5 -o b.h5");
  CHECK(ResultFile::open(sandbox.path("a.h5")).read("orbit") ==
        ResultFile::open(sandbox.path("b.h5")).read("orbit"));
  CHECK(sandbox.run("run --model logistic --transient-time -1 -o c.h5").status == 2);
}

TEST_CASE("an exponent's error covers the truth, and shrinks with the time") {
  const Result seasonal(case_file("seasonal.ode"), "--set dt=0.002,b1=0.05126 --compute lyapunov");
  CHECK(std::abs(seasonal["lyapunov"][0] + 0.016) < seasonal["lyapunov_error"][0]);
  const Result lorenz("lorenz", "--scheme ode --compute lyapunov --average-time 10000");
  CHECK(lorenz["lyapunov_error"][0] < 0.02);
  CHECK(lorenz["lyapunov"][0] == near(0.9056, 0.02));
  const Values exponents = lorenz["lyapunov"];
  CHECK(exponents[0] + exponents[1] + exponents[2] == near(-41.0 / 3, 1e-7));
  CHECK(Result("x' = 1e9*(y - x)\ny' = 1 - y\n", "--scheme ode --compute lyapunov")["lyapunov"] ==
        Values{-1, -1e9});
}

TEST_CASE("a rotation is a cycle with a rotation number, and a point on a circle has one basin") {
  // The tongues of the circle map at k = 1 are symmetric about om = 1/2.
  for (const std::string next :
       {"mod(x + om - sin(2*pi*x)/(2*pi), 1)\n", "x + om - sin(2*pi*x)/(2*pi)\n#: angle x=1\n"}) {
    const Result circle("par om=0\ninit x=0.2\nx(t+1) = " + next,
                        "--vary om=0.05,0.35,0.5,0.65 --compute period");
    CHECK(circle["period"] == Values{1, 3, 2, 3});
    CHECK(circle["rotation_number"] == Values{0, 1.0 / 3, 0.5, 2.0 / 3});
  }
  const Result adler("x' = 1 - sin(x)/2\n#: angle x\n", "--scheme ode --compute extremes");
  CHECK(adler["turn_time"][0] == relatively(whole_turn / std::sqrt(0.75), 1e-9));
  CHECK(adler["rotation_number"][0] == relatively(std::sqrt(0.75) / whole_turn, 1e-9));

  const Result pendulum("th' = w\nw' = 0.6 - 0.3*w - sin(th)\n#: angle th\n",
                        "--scheme rk4,ode --vary th=-9:9:5 --vary w=-3:3:5 --compute basins");
  CHECK(pendulum.kinds() == std::vector<std::string>{"fixed-point", "invariant-curve"});
  CHECK(pendulum["attractor_state"][0] == near(std::asin(0.6), 1e-9));
  CHECK(std::ranges::min(pendulum["basin"]) == 0);
}

}  // namespace bifsweep::testing
