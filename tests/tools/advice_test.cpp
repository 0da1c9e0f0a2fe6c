#include "tests/support/locations.hpp"
#include "tests/tools/long_run.hpp"

namespace bifsweep::testing {
namespace {

Result orbits_of(const std::string& name, const std::string& options = "") {
  return {source_path("tests/data/cases/" + name + ".ode"), "--compute orbit " + options};
}

}  // namespace

TEST_CASE("orbits that fail by their step get options that work") {
  // At the rate 100, rk4 is stable below dt = 0.02785.
  const Result stiff = orbits_of("stiff");
  CHECK(stiff.says("the step is too large for rk4"));
  CHECK(stiff.says("try --scheme ode, or dt below 0.01 "));
  CHECK(orbits_of("stiff", "--set dt=0.01")["status"] == Values{1});
  CHECK(orbits_of("seasonal").says("the step is too large for rk4"));
  // The ODE blows up too.
  CHECK_FALSE(Result("x' = 1 + x^2\n", "--compute orbit").says("Hint"));
}

TEST_CASE("samples that show less than a turn, or a transient, are said to") {
  const Result cycle = orbits_of("prey", "--set K=10");
  CHECK(cycle.says("less than one turn"));
  CHECK(cycle.says("--compute extremes, or --keep 1000"));  // A turn takes 38.14, or 763 steps.
  CHECK(orbits_of("prey", "--vary K=0.5:10:300").says("less than one turn"));
  CHECK_FALSE(orbits_of("prey", "--set K=10 --keep 1000").says("Hint"));

  const std::string slow = "x' = (1 - x)/100\n";
  CHECK(Result(slow, "--compute orbit")
            .says("still on its way when it is sampled; try --transient-time 1000"));
  CHECK_FALSE(Result(slow, "--compute orbit --transient-time 1000").says("Hint"));
  CHECK_FALSE(Result(slow, "--compute orbit --transient 0").says("Hint"));
}

}  // namespace bifsweep::testing
