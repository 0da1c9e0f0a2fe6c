#include <algorithm>
#include <cmath>
#include <numbers>

#include "tests/tools/long_run.hpp"

namespace bifsweep::testing {
namespace {

using Kinds = std::vector<std::string>;
constexpr double pi = std::numbers::pi;

std::string square(const std::string& range) {
  return " --compute basins --vary x=" + range + " --vary y=" + range;
}

}  // namespace

TEST_CASE("events fall where the solution has them") {
  const std::string job = "--scheme rk4,ode --set dt=0.01 --transient 0 --keep 3 --compute orbit ";
  const auto check = [&](const std::string& record, double first, double interval) {
    const Result result(hopf, job + "--record " + record);
    const Values times = result["sample_time"];
    const Values orbit = result["orbit"];
    for (std::size_t k = 0; k < 6; ++k) {
      const double time = first + interval * static_cast<double>(k % 3);
      CHECK(times[k] == near(time, 1e-8));
      CHECK(orbit[2 * k] == near(std::cos(time), 1e-7));
      CHECK(orbit[2 * k + 1] == near(std::sin(time), 1e-7));
    }
  };
  check("maxima:y", pi / 2, 2 * pi);
  check("section:y-0.5", pi / 6, 2 * pi);
  check("strobe:pi/3", 0, pi / 3);
  check("strobe:0.003", 0, 0.003);
}

TEST_CASE("the equation's events are found however long dt is") {
  const Result result(hopf, "--scheme ode --set dt=100 --transient 0 --keep 2 --record maxima:y");
  CHECK(result["sample_time"][1] == near(2.5 * pi, 1e-9));
}

TEST_CASE("samples converge at the scheme's order") {
  const Result result(driven + "aux clock = t\n",
                      "--scheme euler,heun,rk4 --vary dt=0.04,0.02 --transient 0 --keep 40 "
                      "--record section:x-0.3");
  const Values times = result["sample_time"];
  const auto error = [&](std::size_t series) {
    double worst = 0;
    for (std::size_t k = 5; k < 40; ++k) {
      const double exact = pi / 4 + std::asin(0.3 * std::sqrt(2)) + 2 * pi * static_cast<double>(k);
      worst = std::max(worst, std::abs(times[40 * series + k] - exact));
    }
    return worst;
  };
  for (std::size_t s = 0; const double order : {1, 2, 4}) {
    CHECK(std::log2(error(s) / error(s + 1)) > order - 0.15);
    s += 2;
  }
  CHECK(result["auxiliary"] == times);
}

TEST_CASE("a recording tells rest, waiting in vain and failure apart") {
  const Result rest("logistic", "--scheme rk4,ode --record maxima:x --keep 2 --compute orbit");
  CHECK(rest["record_status"] == Values{2, 2});
  for (const double x : rest["orbit"]) CHECK(x == near(6, 1e-9));
  const Result never(hopf, "--record section:x-2 --keep 1 --compute orbit");
  CHECK(never["record_status"] == Values{3});
  CHECK(never["status"] == Values{1});
  CHECK(std::isnan(never["orbit"][0]));
  const Result growing("x(t+1) = -10*x\ninit x=1\n",
                       "--record maxima:x --transient 0 --keep 4 --bound 2e5 --compute orbit");
  CHECK(growing["record_status"] == Values{4});
  CHECK(growing["orbit"][0] == 100);
  CHECK(growing["orbit"][1] == 10000);
  CHECK(std::isnan(growing["orbit"][2]));
}

TEST_CASE("mutualism has three basins under nsfd, mirrored in the diagonal") {
  const Result result("mutualism", "--scheme nsfd,euler --set dt=0.0844" + square("1:100:40"));
  REQUIRE(result.kinds() == Kinds(3, "fixed-point"));
  const Values basin = result["basin"];
  const Values place = result["attractor_state"];
  for (std::size_t cell = 0; cell < 1600; ++cell) {
    const double own = basin[cell];
    const double mirror = basin[cell % 40 * 40 + cell / 40];
    REQUIRE(std::min(own, mirror) >= 0);
    CHECK(place[2 * static_cast<std::size_t>(own)] ==
          near(place[2 * static_cast<std::size_t>(mirror) + 1], 1e-9));
  }
  const Values shares = result["attractor_share"];
  CHECK(shares[0] + shares[1] + shares[2] == near(1, 1e-12));
  CHECK(std::ranges::min(shares) > 0);
  CHECK(result.says("fixed-point"));
}

TEST_CASE("a saddle holds only the starts on its stable manifold") {
  const Result result("x' = x - x^3\ny' = -y\ninit y=1\n",
                      "--scheme rk4,ode --vary x=-1e-200,0,1e-200 --compute basins");
  CHECK(result["basin"] == Values{0, -3, 1, 0, -3, 1});
  CHECK(result["attractor_state"][0] == near(-1, 1e-12));
}

TEST_CASE("chaotic sets neither split nor merge") {
  // The two attractors of a*x - x^3 join at a = 3 sqrt(3)/2 = 2.598.
  const std::string cubic = "par a=2.59\nx(t+1) = a*x - x^3\n";
  const Result apart(cubic, "--vary x=-1.5:1.5:500 --compute basins");
  CHECK(apart.kinds() == Kinds(2, "chaotic"));
  const Values basin = apart["basin"];
  CHECK(std::ranges::count(std::span(basin).first(250), 0) == 250);
  CHECK(std::ranges::count(std::span(basin).last(250), 1) == 250);
  const Result joined(cubic, "--set a=2.62 --vary x=-1.5:1.5:500 --compute basins");
  CHECK(joined.kinds() == Kinds{"chaotic"});
  CHECK(joined["attractor_share"] == Values{1});
}

TEST_CASE("a limit cycle is one curve, also when dt fits its period") {
  const Result result(hopf, "--scheme rk4 --vary dt=0.12566370614359174,0.05" + square("-2:2:10"));
  CHECK(result.kinds() == Kinds{"invariant-curve"});
  CHECK(result["attractor_share"] == Values{1});
  CHECK(result["attractor_high"][0] == near(1, 1e-3));
}

TEST_CASE("a fixed point at its loss of stability is not taken for rings of cycles") {
  // The multipliers of the delayed logistic map at r = 2 are sixth roots of unity.
  const Result result("x(t+1) = 2*x*(1 - y)\ny(t+1) = x\n", square("0.3:0.6:6"));
  CHECK(result.kinds() == Kinds{"neutral"});
  CHECK(result["attractor_period"] == Values{1});
}

TEST_CASE("each setting of the parameters has its own attractors") {
  const Result result("logistic_map", "--vary x=-1,0,0.2,0.7 --vary r=2.5,3.2 --compute basins");
  CHECK(result["basin"] == Values{-1, -1, -3, -3, 0, 1, 0, 1});
  CHECK(result["attractor_period"] == Values{1, 2});
  CHECK(result["attractor_low"][1] == near((4.2 - std::sqrt(4.2 * 0.2)) / 6.4, 1e-10));
}

TEST_CASE("a forced model's basins are those of its strobe") {
  const std::string model = "x' = (1 + sin(t))*(x - x^3)\n";
  const Result result(model, "--record strobe:2*pi --vary x=-2:2:5 --compute basins");
  CHECK(result["basin"] == Values{0, 0, -3, 1, 1});
  const Sandbox sandbox;
  for (const std::string record : {"steps", "strobe:pi", "strobe:6.2832"}) {
    const Outcome outcome = sandbox.run("run --model " + sandbox.write("m.ode", model) +
                                        " --compute basins -o a.h5 --record " + record);
    CHECK(outcome.status == 2);
    CHECK(outcome.err.find("strobe") != std::string::npos);
  }
}

TEST_CASE("basins are the same from shards") {
  const Sandbox sandbox;
  const std::string job = "run --model henon --average 2000" + square("-2:2:80");
  sandbox.succeed(job + " --threads 1 -o whole.h5");
  sandbox.succeed(job + " --shard 0/2 -o parts.h5");
  sandbox.succeed(job + " --shard 1/2 -o parts.h5");
  sandbox.succeed("merge parts.shard-*-of-2.h5 -o parts.h5");
  const ResultFile whole = ResultFile::open(sandbox.path("whole.h5"));
  CHECK(whole.read_text("attractor_kind") == Kinds{"chaotic"});
  CHECK(whole.read("basin") == ResultFile::open(sandbox.path("parts.h5")).read("basin"));
}

TEST_CASE("a section that the solution grazes is met on every turn, at the model's own time") {
  const Sandbox sandbox;
  sandbox.write("m.ode", "x' = y\ny' = -x\naux clock = t\ninit x=1\n@ t0=10\n");
  for (const std::string section : {"x-0.9999", "0.9999-x"}) {
    sandbox.succeed(
        "run --model m.ode --scheme ode --vary dt=0.05,1 --transient 0 --keep 3 --compute orbit "
        "--force -o a.h5 --record section:" +
        section);
    const ResultFile file = ResultFile::open(sandbox.path("a.h5"));
    const double turn = 2 * pi;
    const double first = section.starts_with('x') ? turn - std::acos(0.9999) : std::acos(0.9999);
    for (std::size_t k = 0; k < 6; ++k) {
      const double time = 10 + first + turn * static_cast<double>(k % 3);
      CHECK(file.read("sample_time")[k] == near(time, 1e-9));
      CHECK(file.read("auxiliary")[k] == near(time, 1e-9));
    }
  }
}

}  // namespace bifsweep::testing
