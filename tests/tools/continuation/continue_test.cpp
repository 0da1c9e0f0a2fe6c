#include <algorithm>
#include <cmath>

#include "engine/numbers.hpp"
#include "tests/support/reference.hpp"
#include "tests/tools/continuation/continued.hpp"

namespace bifsweep::testing {
namespace {

/// The options for one of the reference's points, over a range around it.
std::string options_for(const Json& entry, const std::string& model, const std::string& scheme) {
  const double value = entry["value"].number;
  std::string options = "--model " + model + " --scheme " + scheme + " --set dt=1 --vary " +
                        entry["parameter"].text + "=" + std::to_string(value - 1.5) + ":" +
                        std::to_string(value + 0.7);
  if (entry.has("changes") && !entry["changes"].text.empty()) {
    options += " --set " + entry["changes"].text;
  }
  return options;
}

TEST_CASE("continue finds the reference's folds, with their second derivatives") {
  for (const Json& fold : reference()["bifurcations"]["folds"].items) {
    const Bifurcation point =
        Continued(options_for(fold, fold["model"].text, "neds")).at("fold", fold["value"].number);
    CHECK(point.state[0] == near(fold["x"].number, 1e-9));
    CHECK(2 * point.coefficient == relatively(fold["F_xx"].number, 1e-8));
  }
}

TEST_CASE("continue finds the reference's branch points") {
  for (const std::string type : {"transcritical", "pitchfork"}) {
    for (const Json& entry : reference()["bifurcations"][type].items) {
      const Continued run(options_for(entry, entry["model"].text, "ode,neds"));
      const Bifurcation point = run.at(type, entry["value"].number);
      CHECK(point.state[0] == 0);
      CHECK(point.criticality == (type == "pitchfork" ? "subcritical" : "generic"));
      CHECK(contains(run.verdicts(), "keeps " + type));
    }
  }
}

TEST_CASE("continue finds the reference's flips") {
  const std::string direct_theta =
      "par r=0.5, K=6, theta=3\nx' = r*x*(1 - (x/K)^theta)\n#: box x=0:20\n";
  for (const Json& flip : reference()["bifurcations"]["flips"].items) {
    const bool is_direct = flip["scheme"].text == "neds_direct";
    const std::string options = is_direct
                                    ? options_for(flip, "m.ode", "neds")
                                    : options_for(flip, flip["model"].text, flip["scheme"].text);
    Continued(options + " --max-period 2", direct_theta)
        .at("flip", flip["value"].number, static_cast<int>(flip["period"].number));
  }
}

TEST_CASE("the three maps of the paper's first figure get their three names") {
  for (const auto& [model, type] : {std::pair{"saddle_node_map", "fold"},
                                    {"transcritical_map", "transcritical"},
                                    {"pitchfork_map", "pitchfork"}}) {
    const Continued run(std::string("--vary mu=-0.9:0.9 --model ") + model);
    CHECK(run.points.size() == 1);
    run.at(type, 0);
  }
}

TEST_CASE("the budworm's fold curve has its cusp, and NEDS keeps it") {
  const Json& cusp = reference()["bifurcations"]["budworm_cusp"];
  const Continued run("--model budworm --scheme neds --set dt=1 --vary r=0.1:1 --vary K=1:15");
  CHECK(run.at("cusp", cusp["r"].number).parameters[1] == near(cusp["K"].number, 1e-10));
  CHECK(run.verdicts() == "keeps cusp");
  const std::vector<double> states = run.file().read("curve_state");
  const std::vector<double> parameters = run.file().read("curve_parameter");
  REQUIRE(states.size() > 20);
  for (std::size_t k = 0; k < states.size(); ++k) {
    const double x = states[k];
    CHECK(parameters[2 * k] == near(2 * std::pow(x, 3) / std::pow(1 + x * x, 2), 1e-9));
    CHECK(parameters[2 * k + 1] == near(2 * std::pow(x, 3) / (x * x - 1), 1e-9));
  }
}

TEST_CASE("a scheme keeps, moves or loses Beddington's centre") {
  const Json& expected = reference()["bifurcations"]["beddington_in_a"];
  const Continued run(
      "--model beddington --scheme ode,trapezoid,euler,nsfd:q=4.5 --set dt=1 --vary a=2.5:5");
  CHECK(run.at("hopf", 4).criticality == "degenerate");
  CHECK(run.at("neimark-sacker", expected["euler_h_1"].number).scheme == "euler");
  CHECK(run.at("neimark-sacker", expected["pesn_h_1_q_4p5"].number).scheme == "nsfd:q=4.5");
  CHECK(run.verdicts() == "keeps hopf, moves hopf, moves hopf");
  CHECK(contains(run.outcome.out, "to a = 3.0643878972"));

  const Continued narrow("--model beddington --scheme euler --set dt=1 --vary a=3.5:5");
  CHECK(narrow.points.empty());
  CHECK(narrow.verdicts() == "loses hopf");
  CHECK(contains(narrow.sandbox.succeed("show out.h5").out, narrow.outcome.out));
}

TEST_CASE("a point of the same type elsewhere is not the ODE's point, moved") {
  // The focus in (u, v) is stable for the ODE, and Euler's step loses it at p = 0.8.
  const Continued run("--model m.ode --scheme euler --set dt=0.5 --vary p=0.5:1.5",
                      "par p=1\nx' = (p-1)*x - 2*y\ny' = 2*x + (p-1)*y\n"
                      "u' = -0.4*u - 1.5*p*v\nv' = 1.5*p*u - 0.4*v\n"
                      "#: box x=-1:1 y=-1:1 u=-1:1 v=-1:1\n");
  run.at("neimark-sacker", 0.8);
  CHECK(run.verdicts() == "loses hopf, invents neimark-sacker");
}

TEST_CASE("the varied name may be dt, and a tiny dt loses no accuracy") {
  const Continued steps("--model logistic --scheme euler --vary dt=1e-9:5.05 --max-period 2");
  steps.at("flip", 4);
  steps.at("flip", 2 * std::sqrt(6.0), 2);
  CHECK(steps.verdicts() == "invents flip, invents flip");

  const Continued tiny("--model lorenz --scheme rk4 --set dt=1e-9 --vary r=0.5:30");
  CHECK(tiny.at("neimark-sacker", 470.0 / 19).criticality == "subcritical");
  CHECK(tiny.verdicts() == "keeps pitchfork, keeps hopf, keeps hopf");
}

TEST_CASE("an implicit map has the cycles of its explicit inverse") {
  const std::string common = " --model m.ode --set dt=1 --max-period 2 --vary r=0.5:3.3";
  const std::string box = "\npar r=1\n#: box x=-1.5:1.5\n";
  const Continued implicit("--scheme backward-euler" + common, "x' = r*x - x^3" + box);
  const Continued inverse("--scheme euler" + common, "x' = x^3 - r*x" + box);
  implicit.at("pitchfork", 3, 2);
  CHECK(implicit.points.size() == inverse.points.size());
  CHECK(implicit.at("flip", 2).coefficient == near(-inverse.at("flip", 2).coefficient, 1e-9));
  CHECK(implicit.at("flip", 1 + std::sqrt(5.0), 2).coefficient ==
        near(-inverse.at("flip", 1 + std::sqrt(5.0), 2).coefficient, 1e-8));
}

TEST_CASE("every point of a cycle is stored as a line of its own") {
  const Continued run("--model logistic_map --vary r=2.5:3.4 --max-period 2");
  const ResultFile file = run.file();
  const std::vector<double> r = file.read("branch_parameter");
  const std::vector<double> x = file.read("branch_state");
  const std::vector<double> ids = file.read("branch_id");
  CHECK(ids.back() == 3);
  const auto length = static_cast<std::size_t>(std::ranges::count(ids, 3));
  for (std::size_t k = ids.size() - length; k < ids.size(); ++k) {
    CHECK(x[k] == near(r[k] * x[k - length] * (1 - x[k - length]), 1e-10));
  }
}

TEST_CASE("continue writes the same file on any number of threads") {
  const Sandbox sandbox;
  const std::string job =
      "continue --model budworm --scheme ode,euler,heun --set dt=1 --vary r=0.3:4 --max-period 4";
  sandbox.succeed(job + " --threads 1 -o one.h5");
  sandbox.succeed(job + " --threads 5 -o five.h5");
  CHECK(sandbox.shell("cmp one.h5 five.h5").status == 0);
}

TEST_CASE("continue says what it could not do, and what it chose") {
  const Continued ends("--model m.ode --scheme ode --vary p=-1:1",
                       "par p=1\nx' = sqrt(p - 0.25) + 1 - x\n#: box x=0:3\n");
  CHECK(contains(ends.outcome.err, "ends at p = 0.25"));
  CHECK(contains(ends.outcome.err, "undefined"));
  CHECK(ends.file().read("branch_end").front() == 7);

  const Continued line("--model m.ode --scheme ode --vary b=1:2",
                       "par b=1\nS' = -b*S*I\nI' = b*S*I - I/2\n#: box S=0:1 I=0:1\n");
  CHECK(contains(line.outcome.err, "curve or a surface"));

  const Continued chosen("--model beddington --scheme nsfd --set dt=50 --vary a=2.6:3");
  CHECK(contains(chosen.outcome.err, "nsfd: q = "));
  CHECK(chosen.file().read("q")[0] > 4);
  CHECK(chosen.points.empty());
}

TEST_CASE("continue refuses what has no branches, and leaves no file") {
  const Sandbox sandbox;
  sandbox.write("forced.ode", "par a=1\nx' = a*sin(t) - x\n");
  for (const char* options : {"--model forced.ode --vary a=0:1", "--model budworm",
                              "--model budworm --vary x=0:1", "--model budworm --vary r=1:1",
                              "--model budworm --vary r=0:1 --vary K=1:2 --vary dt=1:2"}) {
    CAPTURE(options);
    CHECK(sandbox.run(std::string("continue -o out.h5 ") + options).status == 2);
    CHECK(sandbox.file_count() == 1);
  }
}

TEST_CASE("continue says what went wrong on the lines that seed a plane's curves") {
  for (const auto& [rate, note] : {std::pair{"a - x + b*heav(x - 1)", "no step succeeded"},
                                   {"a - b*abs(x)", "stability changes at a corner"},
                                   {"sqrt(a - b) - x", "undefined"}}) {
    const Continued run("--model m.ode --scheme ode --vary a=-1:2 --vary b=0.1:1",
                        std::string("par a=1, b=1\n#: box x=-5:5\nx' = ") + rate + "\n");
    CHECK(contains(run.outcome.err, "curves may be missing"));
    CHECK(contains(run.file().attribute("warnings").value_or(""), note));
  }
  const Continued smooth("--model budworm --scheme ode --vary r=0.1:1 --vary K=1:15");
  CHECK_FALSE(contains(smooth.outcome.err, "Note"));
}

TEST_CASE("a branch along a kink is stable only where both sides are") {
  for (const std::string side : {"max", "min"}) {
    const Continued run("--model m.ode --scheme ode --vary a=1.5:3",
                        "par a=2\nx' = -x + a*" + side + "(0, x)\n#: box x=-1:1\n");
    CHECK(std::ranges::max(run.file().read("branch_stability")) == 0);
    CHECK(contains(run.outcome.err, "lies on a kink"));
  }
}

TEST_CASE("the table has no wrong digit of a parameter") {
  struct Case {
    const char* rate;
    const char* range;
    double exact;
    std::size_t least_digits;
  };
  for (const auto& [rate, range, exact, least_digits] :
       {Case{"(r - 1/3)*(x - sin(r)) - (x - sin(r))^3", "-100:100", 1.0 / 3, 7},
        Case{"(x - exp(r))*(2 - x)", "-10:10", std::log(2.0), 8},
        Case{"x*((r - 1/3)^2 - x)", "-1:1", 1.0 / 3, 2},
        Case{"x*(3*r - 1 - x)", "0:1", 1.0 / 3, 10},
        Case{"exp(r) - 2 - x^2", "0:1", std::log(2.0), 11}}) {
    const Continued run(std::string("--model m.ode --scheme ode --vary r=") + range,
                        std::string("par r=0\n#: box x=-50:50\nx' = ") + rate + "\n");
    INFO(run.outcome.out);
    REQUIRE(run.points.size() == 1);
    CHECK(std::abs(run.points[0].parameters[0] - exact) <= run.file().read("bifurcation_error")[0]);
    const std::size_t start = run.outcome.out.find(" 0.") + 3;
    const std::size_t digits = run.outcome.out.find(' ', start) - start;
    CHECK(digits >= least_digits);
    CHECK(run.outcome.out.substr(start - 2, digits + 2) ==
          format_number(exact, static_cast<int>(digits)));
  }
}

}  // namespace
}  // namespace bifsweep::testing
