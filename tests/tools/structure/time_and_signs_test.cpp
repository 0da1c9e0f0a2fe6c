#include <doctest/doctest.h>

#include <cmath>

#include "sweeps/store/result_file.hpp"
#include "tests/support/close.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/text.hpp"
#include "tests/tools/structure/cases.hpp"

namespace bifsweep::testing {

TEST_CASE("a stimulus of height 0 leaves a model its branches, unless the height is varied") {
  const Sandbox box;
  const std::string job = "continue --scheme ode" + model_option("idle_stimulus");
  const Outcome idle = box.succeed(job + " --vary p=-1:1 --set amp=0 -o a.h5");
  CHECK_FALSE(has(idle.err, "has no effect:"));
  const ResultFile file = ResultFile::open(box.path("a.h5"));
  REQUIRE(file.read_text("bifurcation_type") == std::vector<std::string>{"fold"});
  CHECK(file.read("bifurcation_parameter")[0] == near(0, 1e-12));
  CHECK(has(box.run(job + " --vary amp=0:1 -o b.h5").err, "--freeze-time"));
}

TEST_CASE("--freeze-time holds the model's own t, and is part of the stored job") {
  const Sandbox box;
  box.write("m.ode", "x'=sin(t)-x\n@ t0=5\n");
  box.succeed("run --model m.ode --scheme euler --freeze-time 1 -o a.h5");
  box.succeed("run a.h5 -o b.h5");
  CHECK(ResultFile::open(box.path("b.h5")).read("equilibrium")[0] == near(std::sin(1.0), 1e-14));
  CHECK(box.run("run --model m.ode --freeze-time soon -o c.h5").status == 2);
}

TEST_CASE("a positive scheme warns of the variables that may change sign, anywhere in the grid") {
  const Sandbox box;
  const auto messages = [&](const std::string& options) {
    return box.succeed("run --compute orbit --force -o a.h5" + options).err;
  };
  CHECK(has(messages(model_option("fitzhugh") + " --scheme nsfd:q=1"), "v starts below 0"));
  CHECK_FALSE(has(messages(model_option("fitzhugh") + " --scheme rk4"), "warning"));
  const std::string harvest = model_option("harvest") + " --scheme mpe";
  CHECK(has(messages(harvest + " --vary H=-1,0,1"), "may take x below 0"));
  CHECK_FALSE(has(messages(harvest + " --vary H=-1,0"), "warning"));
}

TEST_CASE("ode takes a tolerance within what doubles can give") {
  const Sandbox box;
  CHECK(has(box.succeed("explain --model logistic --scheme ode:tol=1e-6").out, "1e-06"));
  CHECK(has(box.run("explain --model logistic --scheme ode:tol=0.1").err, "1e-15 to 0.01"));
}

}  // namespace bifsweep::testing
