// Points that a search on its own misses or invents.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "tests/support/locations.hpp"
#include "tests/tools/points/run.hpp"

namespace bifsweep::testing {
namespace {

std::string case_model(const std::string& name) {
  return "--model " + source_path("tests/data/cases/" + name + ".ode") + " ";
}

/// The place of a point among the fixed points; their number if it is not there.
std::size_t place_of(const Values& point, const Values& points) {
  const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(b); };
  std::size_t at = 0;
  while (at < points.size() &&
         !std::ranges::equal(std::span(points).subspan(at, point.size()), point, agree)) {
    at += point.size();
  }
  return at / point.size();
}

TEST_CASE("a positive scheme's false extinction is a stable spurious point") {
  const Run harvest(case_model("harvest") + "--scheme nsfd --box x=0:2 --set dt=0.5");
  check_values(harvest["fixed_point"], {0, 0.5 - std::sqrt(0.15), 0.5 + std::sqrt(0.15)}, 1e-13);
  CHECK(harvest["spurious"] == Values{1, 0, 0});
  CHECK(harvest["stability"] == Values{1, 0, 1});
  CHECK(harvest["multiplier_re"][0] == near(0, 1e-13));

  const Run neuron(case_model("fitzhugh") + "--scheme nsfd --set dt=0.01 --transient 100000");
  const std::size_t stuck = place_of({0, 0.7 / 0.8}, neuron["fixed_point"]);
  CHECK(neuron["spurious"].at(stuck) == 1);
  CHECK(neuron["stability"].at(stuck) == 1);
}

TEST_CASE("equilibria are found where a sigmoid's exponential overflows") {
  const Run run(case_model("steep_sigmoid") + "--scheme ode --set p=-0.25");
  check_values(run["equilibrium"], {-95, -85}, 1e-13);
  CHECK(run["equilibrium_stability"] == Values{1, 0});
}

TEST_CASE("rounding that drowns a term makes no continuum") {
  const Run tank(case_model("tank") + "--scheme ode");
  const Values point = tank["equilibrium"];
  REQUIRE(point.size() == 2);
  CHECK(point[0] == relatively(0.1503846 * (1 - point[0]) * std::exp(point[1]), 1e-13));
  CHECK(point[1] == relatively(1.069031 / 1.74 * point[0], 1e-13));
  CHECK(tank["equilibrium_search"] == Values{0});
}

TEST_CASE("Hodgkin and Huxley's neuron has one equilibrium, and can start at either 0/0") {
  const Run run(case_model("hodgkin_huxley") + "--vary V=-40,-55 --search thorough");
  CHECK(run["status"] == Values{1, 1});
  CHECK(run["equilibrium_search"] == Values{0, 0});
  CHECK(std::ranges::count(run["equilibrium_stability"], -1.0) + 2 ==
        std::ssize(run["equilibrium_stability"]));
  CHECK(run["equilibrium"][0] == near(-65, 1e-5));
  CHECK(std::ranges::count(run["fixed_point_search"], 2.0) == 0);
}

TEST_CASE("the state that a front leaves behind is listed") {
  const Run run(case_model("front"));
  const Values ones(50, 1);
  CHECK(run["equilibrium_stability"].at(place_of(ones, run["equilibrium"])) == 1);
  CHECK(run["stability"].at(place_of(ones, run["fixed_point"])) == 1);
}

TEST_CASE("a point of a map on a torus is listed once") {
  for (const char* box : {"", "--box th=0:6.2832,p=0:6.2832", "--box th=-10:10,p=-3.2:3.2"}) {
    check_values(Run(case_model("standard_map") + box)["fixed_point"], {0, 0, std::numbers::pi, 0},
                 1e-13);
  }
}

TEST_CASE("an angle that is not declared is pointed out") {
  const auto is_pointed_out = [](const std::string& model) {
    const Sandbox sandbox;
    sandbox.write("m.ode", model);
    const Outcome outcome = sandbox.succeed("run --model m.ode --scheme ode -o m.h5");
    return (outcome.out + outcome.err).find("'#: angle x'") != std::string::npos;
  };
  CHECK(is_pointed_out("x' = y\ny' = -y - sin(x)\n"));
  CHECK_FALSE(is_pointed_out("x' = y\ny' = -y - sin(x)\n#: angle x\n"));
  CHECK_FALSE(is_pointed_out("x' = y\ny' = -y - sin(x) - x\n"));
}

TEST_CASE("a guessed box hides no equilibrium, and a given one is obeyed") {
  const std::string far = "par a=0.001\nx' = 1 - a^2*x\n";
  check_values(Run("--model own.ode --compute fixed-points", far)["equilibrium"], {1e6}, 1e-13);
  CHECK(Run("--model own.ode --box x=0:10", far)["equilibrium_stability"] == Values{-1});
}

TEST_CASE("one population may outgrow a guessed box alone") {
  const Run run("--model own.ode --scheme ode --compute fixed-points",
                "par a=0.431, b=1.02e-14\n"
                "T' = a*T*(1 - b*T) - 3.41e-10*N*T - 0.8*M*T\n"
                "N' = 12000 + 0.015*T/(20.2 + T)*N - 0.0412*N - 2e-11*T*N - 0.6*M*N\n"
                "M' = 0.45 - 0.9*M - 3.2e-9*T*M\n"
                "init T=1e7, N=3e5, M=0.45\n");
  // From mpmath's findroot at 40 digits.
  const Values tumour{9.803895419074053e13, 6.119934546171071, 1.434374710979874e-6};
  CHECK(run["equilibrium_stability"].at(place_of(tumour, run["equilibrium"])) == 1);
}

TEST_CASE("where an orbit comes to rest is listed, however far off") {
  // The drift carries the orbit over many turns, up to where the wave can hold it.
  const Run run("--model own.ode --scheme euler,rk4 --set dt=0.1 --transient 20000",
                "x' = 1 + tanh(x/300 - 1)*heav(x - 300)*2*sin(x)\n");
  const Values orbit = run["orbit"];
  REQUIRE(orbit.back() > 300);
  const Values equilibria = run["equilibrium"];
  CHECK(run["equilibrium_stability"].at(place_of({orbit.back()}, equilibria)) == 1);
  const Values points = run["fixed_point"];
  CHECK(std::ranges::count_if(points,
                              [&](double x) { return std::abs(x - orbit.back()) < 1e-8; }) == 2);
}

TEST_CASE("a start seeds the search, and what only it finds leaves the list in doubt") {
  const Run run(
      "--model own.ode --scheme ode --compute fixed-points --box x=0:1000 --set x=500.0012",
      "x' = ln((500.003 - x)/(x - 500.001))\n");
  check_values(run["equilibrium"], {500.002}, 1e-13);
  CHECK(run["equilibrium_search"] == Values{1});
}

TEST_CASE("points at negative populations keep their rows, and are counted only if asked for") {
  // The third equilibrium is at n = 1, p = 2 (1 - 1/K).
  const std::string options = case_model("prey") + "--scheme euler --set K=0.5";
  const Run run(options);
  check_values(run["equilibrium"], {0, 0, 0.5, 0, 1, -2}, 1e-13);
  CHECK(run["equilibrium_feasible"] == Values{1, 1, 0});
  CHECK(run["fixed_point_feasible"] == Values{1, 1, 0});
  const auto count_in = [](const std::string& summary, const std::string& label) {
    return std::stoi(summary.substr(summary.find(label) + label.size()));
  };
  CHECK(count_in(run.summary, "unstable equilibria") == 1);
  CHECK(count_in(run.summary, "unstable fixed points") == 1);
  CHECK(count_in(run.summary, "infeasible equilibria, left out above") == 1);
  CHECK(count_in(Run(options + " --infeasible").summary, "unstable equilibria") == 2);
}

TEST_CASE("the quick search has the stable and the branching spurious points, and says no more") {
  // Two logistic equations side by side, whose points under Heun's method are known.
  const double s = 2.3;
  const double low = (2 + s - std::sqrt(s * s - 4)) / (2 * s);
  const double high = (2 + s + std::sqrt(s * s - 4)) / (2 * s);
  const std::string model = "x' = x*(1 - x)\ny' = y*(1 - y)\ninit x=0.1, y=0.2\n";
  const Run quick("--model own.ode --scheme heun --set dt=2.3", model);
  const Values points = quick["fixed_point"];
  const Values stability = quick["stability"];
  for (const double x : {low, high}) {
    for (const double y : {low, high}) CHECK(stability.at(place_of({x, y}, points)) == 1);
  }
  CHECK((stability.size() == 16 || quick["fixed_point_search"] == Values{1}));

  const std::string options = "--model mutualism --set dt=0.5";
  const Run among_poles(options);
  CHECK(among_poles["fixed_point_search"] == Values{1});
  CHECK(among_poles.summary.find("--search thorough") != std::string::npos);
  const Run thorough(options + " --search thorough");
  CHECK(thorough["stability"].size() > among_poles["stability"].size());
  CHECK(thorough.summary.find("--search thorough") == std::string::npos);
}

TEST_CASE("a quick search has the points that branch off where a species is absent") {
  const Run run("--model mutualism --set a12=0.5882352941176471 --set dt=0.15974789915966386");
  // By mpmath's findroot, at 50 digits.
  for (const Values& point :
       {Values{0.1555750851175, 30.09902756973}, {30.1014432517, 0.1549230813239}})
    CHECK(run["stability"].at(place_of(point, run["fixed_point"])) == 1);
}

TEST_CASE("a quick search takes no end of a continuum for a point of its own") {
  // Wherever the pendulum rests, it does so with any mass m.
  const Run run("--model own.ode --box m=0:1,x=-3:3,v=-1:1",
                "m' = -abs(v)*m\nx' = v\nv' = (-v - (1 + m)*sin(x) + 0.1/(2 - cos(x)))/(2 + m)\n"
                "init m=0.5, x=1\n");
  CHECK(run["equilibrium_search"] == Values{2});
  CHECK(run["fixed_point_search"] == Values{2});
  CHECK(std::ranges::count(run["spurious"], 0.0) == 0);
}

TEST_CASE("a thorough search goes through a cluster of points beside the poles of a stage") {
  const Run run("--model mutualism --set a12=0.5 --set dt=0.6 --search thorough");
  const Values points = run["fixed_point"];
  // By mpmath's findroot, at 50 digits.
  for (const Values& point : {Values{0.0336336336856, 40.57655390862},
                              {0.0351017263628, 33.97005575921},
                              {33.73776354566, 0.03565650402905},
                              {39.73654453456, 0.03476015498755},
                              {101.300942595, 4.236594979231}}) {
    CHECK(run["spurious"].at(place_of(point, points)) == 1);
  }
}

}  // namespace
}  // namespace bifsweep::testing
