#include <cmath>

#include "engine/audit/threshold.hpp"
#include "sweeps/store/result_file.hpp"
#include "tests/support/close.hpp"
#include "tests/support/locations.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep::testing {
namespace {

enum Check { stability, oscillation, spurious, negative, outcome };

/// An audit that has been run. Rows count through the schemes, and within each the cells.
class Audit {
 public:
  explicit Audit(const std::string& options, const std::string& model_text = "")
      : model_(sandbox_.write("own.ode", model_text)),
        table(sandbox_
                  .succeed("audit -o a.h5 " + options +
                           (model_text.empty() ? "" : " --model " + model_))
                  .out),
        file(ResultFile::open(sandbox_.path("a.h5"))) {}

  double dt(Check check, std::size_t row = 0) const {
    return file.read("dt_" + file.read_text("check")[check]).at(row);
  }
  double at_most(Check check, std::size_t row = 0) const {
    return file.read("dt_at_most").at(5 * row + check);
  }
  Cause cause(Check check, std::size_t row = 0) const {
    return static_cast<Cause>(static_cast<int>(file.read("cause").at(5 * row + check)));
  }
  bool says(const std::string& words) const { return table.find(words) != std::string::npos; }

 private:
  Sandbox sandbox_;
  std::string model_;

 public:
  const std::string table;
  const ResultFile file;
};

doctest::Approx solved(double expected) { return relatively(expected, 1e-9); }

}  // namespace

TEST_CASE("audit: mutualism has Gabbriellini's thresholds, and nsfd none") {
  const Json& known = reference()["critical"]["mutualism"];
  const Audit audit("--model mutualism --scheme euler,nsfd --set x=30,y=10");
  CHECK(audit.dt(stability) == solved(known["euler_flip"].number));
  CHECK(audit.dt(oscillation) == solved(known["euler_multiplier_changes_sign"].number));
  CHECK(audit.dt(spurious) == infinity);
  CHECK(audit.dt(negative) ==
        relatively(known["euler_orbit_from_30_10_first_goes_negative"].number, 1e-7));
  CHECK(audit.dt(outcome) == relatively(0.08214, 0.02));
  CHECK(audit.file.read("dt_safe") == std::vector{audit.dt(negative), infinity});
  CHECK(audit.says("turns unstable by a flip"));
  CHECK(audit.says("y goes below 0"));
  CHECK(audit.says("2% apart"));
}

TEST_CASE("audit: each scheme's Neimark-Sacker step in Beddington's model") {
  const Json& known = reference()["critical"]["beddington"]["neimark_sacker_h"];
  std::string schemes = "nsfd,esn";
  for (const std::string& name : known.keys) schemes += "," + scheme_label(name);
  const Audit audit("--model beddington --scheme " + schemes);
  for (std::size_t k = 0; k < known.keys.size(); ++k) {
    CAPTURE(known.keys[k]);
    CHECK(audit.dt(stability, k + 2) == solved(known[k].number));
    CHECK(audit.cause(stability, k + 2) == Cause::neimark_sacker);
    CHECK(audit.dt(oscillation, k + 2) == infinity);
  }
  const std::vector<double> q = audit.file.read("q");
  CHECK((q[0] > 4 && q[0] <= 5 && q[1] > 1.25 && q[1] <= 1.6));
  CHECK(audit.dt(stability, 0) == infinity);
  CHECK(audit.dt(stability, 1) == infinity);
  // The weakly damped spiral takes thousands of steps, and is not mistaken for another end.
  CHECK(audit.dt(outcome, 0) == infinity);
}

TEST_CASE("audit: spurious points branch off, enter the box, or are born at a fold") {
  // With z = r dt, Heun has K (2 + z +- sqrt(z^2 - 4))/(2 z) and midpoint K (1 + 2/z) and 2 K/z.
  const Audit audit("--model logistic --scheme heun,midpoint --set r=0.5,K=6 --box x=0:20");
  CHECK(audit.dt(spurious, 0) == solved(4));
  CHECK(audit.cause(spurious, 0) == Cause::branches_off);
  CHECK(audit.cause(stability, 0) == Cause::plus_one);
  CHECK(audit.dt(spurious, 1) == solved(1.2));
  CHECK(audit.cause(spurious, 1) == Cause::enters_box);

  // Midpoint is at rest where x + dt f/2 is an equilibrium. For f = -x g(x) that is where
  // g = 2/dt, and so first at the peak of g.
  const Audit fold("--scheme midpoint --box x=0:5", "x' = -x*(1 + 2/(1 + (x - 3)^2))\ninit x=1\n");
  CHECK(fold.dt(spurious) == solved(2.0 / 3));
  CHECK(fold.cause(spurious) == Cause::born_at_fold);
}

TEST_CASE("audit: a scheme that stabilises, and a curve over a parameter") {
  const Audit audit(
      "--model logistic --scheme backward-euler,euler --vary r=1e-3,1,1e4 --max-dt 1e4");
  for (std::size_t cell = 0; const double r : {1e-3, 1.0, 1e4}) {
    CHECK(audit.dt(stability, cell) == solved(2 / r));
    CHECK(audit.cause(stability, cell) == Cause::stabilised_by_flip);
    CHECK(audit.dt(oscillation, 3 + cell) == solved(1 / r));
    CHECK(audit.dt(outcome, 3 + cell) == relatively(2 / r, 1e-3));
    CHECK(audit.dt(negative, 3 + cell) == relatively(3 / r, 1e-3));
    ++cell;
  }
  CHECK(Audit("--model logistic --scheme euler --max-dt 3.9").dt(stability) == infinity);
}

TEST_CASE("audit: a centre fails at every step, and its orbits are not compared") {
  const Audit audit("--scheme euler,backward-euler,rk4,trapezoid --box x=0:5,y=0:5",
                    "x' = x*(1 - y)\ny' = y*(x - 1)\ninit x=2, y=1\n");
  for (const std::size_t scheme : {0, 1, 2}) CHECK(audit.dt(stability, scheme) == 0);
  CHECK(audit.cause(stability, 0) == Cause::always_unstable);
  CHECK(audit.cause(stability, 1) == Cause::always_stable);
  CHECK(std::isnan(audit.dt(stability, 3)));
  CHECK(audit.cause(outcome) == Cause::ode_not_attracted);
  CHECK(std::isnan(audit.dt(negative)));
  CHECK(audit.file.read("dt_safe")[0] == 0);
  CHECK(audit.says("every step, however small"));
}

TEST_CASE("audit: what cannot be decided is NaN, with its reason") {
  // The orbit leaves the line of equilibria y = 0 for the point (1, 1).
  const Audit line("--scheme euler", "x' = y*(1 - x)\ny' = y*(1 - y)\ninit x=2, y=0.5\n");
  CHECK(std::isnan(line.dt(stability)));
  CHECK(line.cause(stability) == Cause::continuum);
  CHECK(std::isfinite(line.dt(negative)));
  CHECK(std::isnan(line.file.read("dt_safe")[0]));

  const Audit double_root("--scheme euler", "x' = 2*x^2 - 4*x + 2\n");
  CHECK(double_root.cause(stability) == Cause::non_hyperbolic);
  // From 0, a step above 1/2 jumps the root and diverges.
  CHECK(double_root.at_most(outcome) == relatively(0.5, 0.01));

  // The start is nearer to the edge of its basin than the solution's error.
  const Audit edge("--scheme euler", "x' = (x - 1) - (x - 1)^3\ninit x=0.99999999\n");
  CHECK(edge.cause(outcome) == Cause::ode_sensitive);
}

TEST_CASE("audit: a spurious point that is lost beside a pole gives no threshold") {
  // At 60 digits, rk4 has a spurious point beside S = -1 at dt = 1e-2, 1e-3 and 1e-4 alike.
  const Audit audit("--scheme rk4 --box S=-100:100,X=-100:100",
                    "S' = (2 - S)/2 - S*X/(1 + S)\nX' = S*X/(1 + S) - X/2\ninit S=1, X=0.1\n");
  CHECK_FALSE(audit.dt(spurious) > 1e-4);
  CHECK(std::isfinite(audit.at_most(spurious)));
}

TEST_CASE("audit: a kink at an equilibrium is undecided, and one elsewhere does no harm") {
  // Euler's slopes are 1 - dt and 1 - 2 dt in turn, so it fails at 1.5, which neither tells.
  const Audit kink("--scheme euler", "x' = if(x<1)then(1 - x)else(2 - 2*x)\n");
  CHECK(kink.cause(stability) == Cause::non_hyperbolic);
  CHECK(kink.dt(outcome) == relatively(1.5, 1e-3));
  CHECK(Audit("--scheme euler", "x' = 1 - abs(x)\n").dt(stability) == solved(2));
}

TEST_CASE("audit: a scheme that moves an equilibrium has a spurious point at every step") {
  // The fixed point is 1 + dt, which leaves the box at dt = 0.001.
  const Audit audit("--scheme off --box x=0.5:1.001",
                    "x' = 1 - x\n#: scheme off: next(x) = x + dt*(1 - x) + dt^2\n");
  CHECK(audit.cause(stability) == Cause::equilibrium_lost);
  CHECK(audit.dt(spurious) == 0);
}

TEST_CASE("audit: an end outside the box, and a shard with no cells, are named") {
  const std::string cooling = "u' = (20 - u)/2\ninit u=90\n";
  CHECK(Audit("--scheme euler --box u=0:10", cooling).says("outside the box"));
  CHECK_FALSE(Audit("--scheme euler --box u=0:20", cooling).says("outside the box"));
  const std::string empty = Sandbox().succeed("audit --model logistic --shard 1/2 -o a.h5").out;
  CHECK(empty.ends_with("It has no cells.\n"));
}

TEST_CASE("audit: an invariant curve near the cycle is the same end") {
  const Audit audit("--scheme euler",
                    "x' = x*(1 - x^2 - y^2) - 4*y\ny' = y*(1 - x^2 - y^2) + 4*x\ninit x=0.2\n");
  CHECK(audit.file.read("ode_outcome")[0] == 1);
  CHECK(audit.file.read("ode_high")[0] == relatively(1, 1e-3));
  // The range is off by a quarter at the radius 1.5, where (1 - 1.25 dt)^2 + 16 dt^2 = 1.
  CHECK(audit.dt(outcome) == relatively(2.5 / (16 + 1.25 * 1.25), 0.005));
  CHECK(audit.cause(outcome) == Cause::range_differs);
  CHECK(audit.cause(negative) == Cause::nothing_to_check);
}

TEST_CASE("audit: the range of a relaxation oscillation is found") {
  const Audit audit("--scheme ode", "x' = y\ny' = 100*(1 - x^2)*y - x\ninit x=0.1\n");
  CHECK(audit.file.read("ode_outcome")[0] == 1);
  // Dorodnitsyn's asymptotic amplitude, and the peak speed 4 mu/3 of the jump.
  CHECK(audit.file.read("ode_high")[0] == relatively(2 + 0.7794 / std::pow(100, 4.0 / 3), 2e-3));
  CHECK(audit.file.read("ode_high")[1] == relatively(400.0 / 3, 0.01));
}

TEST_CASE("audit: chaos is told from a cycle, and ends where the ODE does at small steps") {
  const Audit audit("--model hastings_powell --scheme rk4 --max-dt 1");
  CHECK(audit.file.read("ode_outcome")[0] == 2);
  CHECK(audit.dt(outcome) == infinity);
}

TEST_CASE("audit: stiff, divergent and forced models") {
  const Audit stiff("--scheme euler,backward-euler", "x' = 1000*(y - x)\ny' = 1 - y\ninit x=3\n");
  CHECK(stiff.dt(stability) == solved(0.002));
  CHECK(stiff.dt(outcome) == relatively(0.002, 1e-3));
  CHECK(stiff.file.read("dt_safe")[1] == infinity);

  const Audit growth("--model exponential --scheme euler,backward-euler");
  CHECK(growth.dt(outcome, 0) == infinity);
  CHECK(growth.dt(negative, 1) == relatively(1, 1e-6));
  CHECK(growth.dt(outcome, 1) == relatively(2, 1e-3));

  const Audit forced("--scheme euler", "x' = 2 + sin(t)/10 - x\ninit x=10\n");
  CHECK(forced.cause(stability) == Cause::forced_model);
  CHECK(forced.dt(negative) == relatively(10.0 / 8, 1e-6));
  CHECK(forced.says("skipped"));
}

TEST_CASE("audit: an epidemic with deep troughs is solved") {
  const Audit audit("--model " + source_path("tests/data/cases/seir.ode") +
                    " --scheme euler --set beta=0.6");
  CHECK(audit.file.read("ode_outcome")[0] == 0);
  CHECK(audit.dt(negative) == near(4.108, 5e-4));
}

TEST_CASE("audit: a cycle's period or range is off by 1% where the closed forms say") {
  // Euler keeps the circle on which (1 + dt (m - r^2))^2 + (w dt)^2 = 1, and turns asin(w dt) a
  // step.
  const auto audit = [](const std::string& options) {
    return Audit(options,
                 "par m=1\nx' = x*(m - x^2 - y^2) - y\ny' = y*(m - x^2 - y^2) + x\n"
                 "init x=0.5\n");
  };
  // An end of the range is off by 1% of the diameter where r^2 = 1.02^2 m.
  const auto step_of_range = [](double m) {
    const double excess = (1.02 * 1.02 - 1) * m;
    return 2 * excess / (excess * excess + 1);
  };
  const Audit grid = audit("--scheme euler,ode --vary m=-1,0.02,1");
  const std::vector<double> steps = grid.file.read("dt_cycle");
  CHECK(std::isnan(steps[0]));
  CHECK(steps[1] == relatively(step_of_range(0.02), 5e-3));
  CHECK(steps[2] == relatively(step_of_range(1), 5e-3));
  CHECK(steps[5] == infinity);
  CHECK(grid.says("off by 1%, at the least of 2 cells"));

  // The trapezoidal rule keeps the circle itself, and turns 2 atan(dt/2) a step.
  const double step = audit("--scheme trapezoid").file.read("dt_cycle")[0];
  CHECK(step / (2 * std::atan(step / 2)) == near(1.01, 2e-5));
}

TEST_CASE("audit: a closed model's limit cycle attracts within its total") {
  const Audit audit("--scheme euler",
                    "u = x*(1 - x^2 - y^2) - y\nx' = u\ny' = y*(1 - x^2 - y^2) + x\nw' = -2*u\n"
                    "init x=0.5, w=3\n");
  CHECK(audit.says("ends on a cycle"));
  const double excess = 1.02 * 1.02 - 1;
  CHECK(audit.file.read("dt_cycle")[0] == relatively(2 * excess / (excess * excess + 1), 5e-3));
  CHECK(std::isfinite(audit.dt(outcome)));
}

TEST_CASE("audit: under a guessed box only states that orbits can reach count") {
  const Audit neuron("--model " + source_path("tests/data/cases/fitzhugh.ode") +
                     " --scheme euler,rk4");
  CHECK(neuron.file.read("dt_safe")[0] == near(1.07, 0.005));
  CHECK(neuron.file.read("dt_safe")[1] == relatively(1.5, 0.1));
  CHECK(neuron.says("where orbits can reach: v in -3."));

  // On the axis without predators, n follows the logistic equation, for which rk4's increment
  // first has a double zero at r dt = 2.7457.
  const Audit prey("--model " + source_path("tests/data/cases/prey.ode") + " --scheme rk4");
  CHECK(prey.file.read("dt_safe")[0] == near(2.746, 5e-4));
  CHECK(prey.file.read("region_low") == std::vector<double>{0, 0});
}

TEST_CASE("audit: a variable that changes sign does not hide one that must not") {
  // Euler takes the gate from 1 to 1 - 2 dt.
  const std::string model = "v' = -1 - v\nm' = -2*m\ninit v=1, m=1\n";
  const Audit audit("--scheme euler", model);
  CHECK(audit.dt(negative) == relatively(0.5, 1e-6));
  CHECK(audit.says("m goes below 0"));
}

TEST_CASE("audit: no file without -o, the same table from shards, and refusals") {
  const Sandbox sandbox;
  const std::string job = "audit --model logistic --scheme heun --vary r=1:2:100";
  const Outcome alone = sandbox.shell("TMPDIR=$PWD bifsweep " + job + " --threads 1");
  CHECK(alone.status == 0);
  CHECK(sandbox.file_count() == 0);

  for (const auto& [options, words] : {std::pair{"--model logistic --vary dt=1:2:3", "--max-dt"},
                                       {"--model henon", "is a map"},
                                       {"--model logistic --shard 0/2", "-o"},
                                       {"--model henon -o a.h5", "is a map"}}) {
    const Outcome refused = sandbox.run(std::string("audit ") + options);
    CHECK(refused.status == 2);
    CHECK(refused.err.find(words) != std::string::npos);
  }
  CHECK(sandbox.file_count() == 0);

  sandbox.succeed(job + " --shard 0/2 -o a.h5");
  sandbox.succeed(job + " --shard 1/2 -o a.h5");
  sandbox.succeed("merge a*.h5 -o a.h5");
  CHECK(sandbox.succeed("show a.h5").out.starts_with(alone.out));
}

TEST_CASE("audit: consistency sums what goes wrong at each step") {
  const Sandbox sandbox;
  const auto codes = [&](const std::string& options) {
    sandbox.succeed("run --compute consistency --force -o a.h5 " + options);
    return ResultFile::open(sandbox.path("a.h5")).read("consistency");
  };
  // The smallest step would be nowhere near its end after the default transient.
  CHECK(codes("--model logistic --scheme euler,heun,ode --vary dt=1e-4,3,4.6") ==
        std::vector<double>{0, 0, 1 + 16, 0, 0, 1 + 2 + 16, 0, 0, 0});
  CHECK(codes("--model logistic --scheme euler --set dt=7") == std::vector<double>{1 + 4 + 8});
  CHECK(codes("--model mutualism --scheme euler,nsfd --vary dt=0.01,0.06,0.0844") ==
        std::vector<double>{0, 4, 4 + 16, 0, 0, 0});
  CHECK(codes("--model lorenz --scheme rk4 --vary dt=0.002,0.02") == std::vector<double>{0, 0});
  CHECK(codes("--model cubic --scheme euler --set r=1,dt=0.1") == std::vector<double>{0});

  sandbox.succeed(
      "run --model logistic --scheme heun --set dt=4.6 --compute consistency --force -o a.h5");
  const ResultFile file = ResultFile::open(sandbox.path("a.h5"));
  CHECK(file.read("spurious") == std::vector<double>{0, 1, 0, 1});
  CHECK(file.read("fixed_point")[1] == near(4.1272413, 1e-7));
  CHECK(file.read("fixed_point")[3] == near(7.0901500, 1e-7));
}

TEST_CASE("audit: a band of failure between two steps of the scan is found") {
  const auto margin = [](double dt) { return 1e-8 - (dt - 3) * (dt - 3); };
  CHECK(first_crossing(margin, {0.01, 1000}) == solved(3 - 1e-4));
  CHECK(first_crossing(margin, {0.01, 2}) == infinity);
  CHECK(first_crossing([](double dt) { return dt; }, {0.01, 2}) == 0);
}

TEST_CASE("an audit proves its list of equilibria on request") {
  const std::string table =
      Sandbox().succeed("audit --model logistic --scheme euler --certify").out;
  CHECK(table.find("the list is proved complete") != std::string::npos);
}

}  // namespace bifsweep::testing
