// Models as a new user types them: no box, and no options but the range.

#include <numbers>

#include "tests/tools/continuation/continued.hpp"

namespace bifsweep::testing {
namespace {

TEST_CASE("the start seeds a branch in a domain that the search of a guessed box misses") {
  const Continued run(case_model("narrow_domain") + "--scheme ode --vary p=-2:2");
  const std::vector<double> p = run.file().read("branch_parameter");
  const std::vector<double> a = run.file().read("branch_state");
  REQUIRE(p.size() > 10);
  CHECK(std::pair(p.front(), p.back()) == std::pair(-2.0, 2.0));
  for (std::size_t k = 0; k < p.size(); ++k) {
    CHECK(a[k] == relatively((120 + 140 * std::exp(p[k])) / (1 + std::exp(p[k])), 1e-12));
  }
  CHECK(std::ranges::count(run.file().read("branch_stability"), 1) == std::ssize(p));
}

TEST_CASE("the start's orbit seeds a branch that lies wholly outside a guessed box") {
  const Continued run("--model m.ode --scheme ode --vary p=1:2",
                      "par p=1\nx' = p - x/(1e7 + x)*3\ninit x=1\n");
  const std::vector<double> x = run.file().read("branch_state");
  REQUIRE(!x.empty());
  CHECK(x.front() == relatively(5e6, 1e-10));
  CHECK(x.back() == relatively(2e7, 1e-10));
}

TEST_CASE("a branch is followed beyond a guessed box, but not beyond a given one") {
  const std::string options = case_model("oregonator") + "--scheme ode --vary f=0.1:3";
  const Continued guessed(options);
  REQUIRE(guessed.points.size() == 2);
  CHECK(guessed.points[0].parameters[0] == near(0.5010695, 1e-7));
  CHECK(guessed.points[0].state[0] == relatively(59576, 1e-5));
  CHECK(guessed.points[1].parameters[0] == near(1.5267273, 1e-7));
  CHECK(guessed.sandbox.succeed("continue out.h5 -o again.h5").out == guessed.outcome.out);
  CHECK(Continued(options + " --box x=0:1000").points.size() == 1);
}

TEST_CASE("a sigmoid that overflows neither hides a fold nor makes a branch") {
  const Continued run(case_model("steep_sigmoid") + "--scheme ode --vary p=-5:5");
  CHECK(run.at("fold", 0).state[0] == near(-90, 1e-7));
  CHECK(std::ranges::max(run.file().read("branch_parameter")) < 1e-9);
}

TEST_CASE("an orbit that runs away seeds nothing") {
  const Continued run("--model m.ode --scheme ode --vary p=-1:1", "par p=0\nx' = p - x^2\n");
  CHECK(!contains(run.outcome.err, "no curve"));
}

TEST_CASE("the default scheme has the Hopf points of Hodgkin and Huxley") {
  const Continued run(case_model("hodgkin_huxley") + "--vary I=0:200");
  CHECK(std::ranges::count(run.file().read_text("comparison_verdict"), "loses") == 0);
  CHECK(contains(run.verdicts(), "hopf"));
}

TEST_CASE("a branch that runs off to infinity says so") {
  const Continued run("--model m.ode --scheme ode --vary p=-1:2", "par p=1\nx' = 1 - p*x\n");
  CHECK(run.points.empty());
  CHECK(contains(run.outcome.err, "runs off to infinity"));
}

TEST_CASE("points at negative populations keep their rows, and are listed only on request") {
  const Continued run(case_model("prey") + "--vary K=0.5:10");
  CHECK(run.at("transcritical", 1).direction == "forward");
  CHECK(run.at("neimark-sacker", 3).is_feasible);
  CHECK(std::ranges::count(run.points, true, &Bifurcation::is_feasible) == 2);
  CHECK(!run.at("fold", 2.1621027792).is_feasible);
  CHECK(!contains(run.outcome.out, "fold"));
  CHECK(contains(run.outcome.err, "--infeasible"));
  CHECK(contains(run.sandbox.succeed("continue out.h5 -o out.h5 --infeasible").out, "fold"));

  const std::vector<double> states = run.file().read("branch_state");
  const std::vector<double> feasible = run.file().read("branch_feasible");
  for (std::size_t k = 0; k < feasible.size(); ++k) {
    CHECK((feasible[k] != 0) == (std::min(states[2 * k], states[2 * k + 1]) > -1e-9));
  }
}

TEST_CASE("an epidemic threshold is forward or backward, in any order of the variables") {
  const Continued backward(case_model("backward") + "--scheme ode --vary beta=1:150");
  CHECK(backward.at("transcritical", 113.6275).direction == "backward");
  CHECK(contains(backward.outcome.out, "backward"));
  const Continued seir(case_model("seir") + "--scheme ode --vary beta=0.01:1");
  CHECK(seir.at("transcritical", 0.20004 * 0.10004 / 0.2).direction == "forward");
  const std::string susceptible = "S' = 1 - b*S*I - S\n";
  const std::string infected = "I' = b*S*I - 2*I\n";
  for (const std::string& equations : {susceptible + infected, infected + susceptible}) {
    const Continued run("--model m.ode --scheme ode --vary b=1:3", "par b=1\n" + equations);
    CHECK(run.at("transcritical", 2).direction == "forward");
  }
}

TEST_CASE("the equilibria of an angle are one loop, with each fold once") {
  const Continued run("--model m.ode --scheme ode --vary w=-2:2",
                      "par w=0\nx' = w - cos(x)\n#: angle x\n");
  REQUIRE(run.points.size() == 2);
  CHECK(run.at("fold", -1).state[0] == near(std::numbers::pi, 1e-8));
  CHECK(std::sin(run.at("fold", 1).state[0]) == near(0, 1e-8));
  CHECK(std::ranges::max(run.file().read("branch_id")) == 0);
  CHECK(run.file().read("branch_end").back() == 3);
}

}  // namespace
}  // namespace bifsweep::testing
