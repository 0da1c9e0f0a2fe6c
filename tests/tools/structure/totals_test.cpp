#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "sweeps/store/result_file.hpp"
#include "tests/support/close.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/text.hpp"
#include "tests/tools/structure/cases.hpp"

namespace bifsweep::testing {
namespace {

using Values = std::vector<double>;

/// A model, and the same with some variables eliminated by hand. The free ones come first in both.
struct Reduced {
  std::string whole;
  std::string by_hand;
  std::string vary;
};

std::vector<Reduced> reduced_models() {
  const auto both = [](const std::string& shared, const std::string& equations,
                       const std::string& totals, const std::string& vary) {
    return Reduced{shared + equations, totals + shared, vary};
  };
  return {
      both("par k=0.3\nb=2*E*S-C\nr=0.5*C-k*E*P\nC'=b-r\nP'=r\n#: box C=0:1 P=0:5\n",
           "S'=-b\nE'=r-b\ninit S=5,E=1\n#: box S=-9:9 E=-9:9", "S=5-C-P\nE=1-C\n", "k=0.1:2"),
      both("par k=2\nu=k*A*B-AB\nv=3*AB*C-T3\nAB'=u-v\nT3'=v\n#: box AB=0:9 T3=0:9\n",
           "A'=-u\nB'=-u\nC'=-v\ninit A=1,B=2,C=3", "A=1-AB-T3\nB=2-AB-T3\nC=3-T3\n", "k=0.1:9"),
      both("par vm=2\nup=vm*N/(1+N)*P\ngr=1.5*(1-exp(-P))*Z\nP'=up-gr-0.1*P\nZ'=0.7*gr-0.2*Z\n"
           "D'=0.3*gr+0.1*P+0.2*Z-0.1*D\n#: box P=0:2 Z=0:2 D=0:2\ninit P=0.3,Z=0.1\n",
           "N'=0.1*D-up\ninit N=1.6", "N=2-P-Z-D\n", "vm=0.05:4"),
      both("par w=0.5\nf=x*(w*y-z)+y*(w*z-x)+z*(w*x-y)\nx'=x*(w*y-z-f)+0.01*(1-3*x)\n"
           "y'=y*(w*z-x-f)+0.01*(1-3*y)\n#: box x=0:1 y=0:1\ninit x=0.2,y=0.3\n",
           "z'=z*(w*x-y-f)+0.01*(1-3*z)\ninit z=0.5", "z=1-x-y\n", "w=0.2:2")};
}

/// The first `count` of each row, without the rows that are absent.
Values leading(const ResultFile& file, const std::string& dataset, std::size_t count) {
  const Values all = file.read(dataset);
  Values kept;
  for (std::size_t at = 0; at < all.size(); at += file.shape(dataset).back()) {
    if (!std::isnan(all[at])) kept.insert(kept.end(), &all[at], &all[at] + count);
  }
  return kept;
}

void check_close(const Values& found, const Values& expected, double tolerance) {
  REQUIRE(found.size() == expected.size());
  for (std::size_t k = 0; k < found.size(); ++k) CHECK(found[k] == near(expected[k], tolerance));
}

}  // namespace

TEST_CASE("totals: each start has the equilibrium of its own total, stable and proved alone") {
  const Sandbox box;
  const Outcome run = box.succeed("run" + model_option("two_forms") +
                                  " --scheme rk4,nsfd,mprk22 --vary a=2,6 --certify -o a.h5");
  CHECK(has(run.err, "a + b stays at"));
  const ResultFile file = ResultFile::open(box.path("a.h5"));
  check_close(leading(file, "equilibrium", 2), {1, 1, 3, 3}, 1e-14);
  check_close(leading(file, "eigenvalue_re", 1), {-2, -2}, 1e-14);
  CHECK(std::isnan(file.read("eigenvalue_re")[1]));
  CHECK(file.read("certified") == Values{1, 1});
  CHECK(file.read("stability") == Values(6, 1));
  CHECK(file.read("invariant") == Values{1, 1});
  // Each variable's own step gives (1 - phi)/(1 + phi), which is stable for every phi.
  const Values multipliers = leading(file, "multiplier_re", 1);
  CHECK(multipliers[0] == near(1 - 0.1 + 0.01 / 2 - 0.001 / 6 + 0.0001 / 24, 1e-14));
  CHECK(multipliers[2] == near(0.95 / 1.05, 1e-14));
  CHECK(file.read("q_choice")[2] == 0);

  // Once the two rates differ nsfd loses the total, and has a neutral mode that is left out.
  CHECK(has(
      box.succeed("run" + model_option("two_forms") + " --scheme nsfd:q=0 --set k=3,dt=1 -o b.h5")
          .err,
      "does not keep a + b"));
  const ResultFile lost = ResultFile::open(box.path("b.h5"));
  check_close(leading(lost, "fixed_point", 2), {0.5, 1.5}, 1e-14);
  check_close(leading(lost, "multiplier_re", 1), {1 - 3.0 / 4 - 1.0 / 2}, 1e-14);
  CHECK(lost.read("stability") == Values{1});
}

TEST_CASE("totals: points, eigenvalues and bifurcations are those of models reduced by hand") {
  const Sandbox box;
  for (const Reduced& model : reduced_models()) {
    INFO(model.whole);
    box.write("whole.ode", model.whole);
    box.write("hand.ode", model.by_hand);
    for (const std::string name : {"whole", "hand"}) {
      const std::string job = " --model " + name + ".ode --scheme ode --force -o " + name;
      box.succeed("run --compute fixed-points" + job + ".h5");
      box.succeed("continue --vary " + model.vary + job + "_branches.h5");
    }
    const auto compare = [&](const std::string& suffix, const std::string& dataset,
                             double tolerance) {
      const ResultFile hand = ResultFile::open(box.path("hand" + suffix));
      const std::size_t count = hand.shape(dataset).back();
      INFO(dataset);
      check_close(leading(ResultFile::open(box.path("whole" + suffix)), dataset, count),
                  leading(hand, dataset, count), tolerance);
    };
    CHECK_FALSE(leading(ResultFile::open(box.path("whole.h5")), "equilibrium", 1).empty());
    for (const char* dataset : {"equilibrium", "eigenvalue_re", "eigenvalue_im"})
      compare(".h5", dataset, 1e-11);
    for (const char* dataset : {"bifurcation_parameter", "bifurcation_state"})
      compare("_branches.h5", dataset, 1e-9);
  }
}

TEST_CASE("totals: SEIR with births has its threshold at R0 = 1, under the Patankar schemes too") {
  const Sandbox box;
  box.succeed("continue --model seir --scheme ode,mpe,mprk22 --vary beta=0.01:1 -o a.h5");
  const ResultFile file = ResultFile::open(box.path("a.h5"));
  CHECK(file.read_text("bifurcation_direction").front() == "forward");
  check_close(file.read("bifurcation_parameter"), Values(3, 0.201 * 0.101 / 0.2), 1e-10);
  check_close(leading(file, "bifurcation_state", 1), Values(3, 1000), 1e-10);
}

TEST_CASE("totals: continue varies a total by its start") {
  const Sandbox box;
  box.succeed("continue --model npzd --scheme ode --set P=0,Z=0 --vary N=0.01:1 -o a.h5");
  const ResultFile file = ResultFile::open(box.path("a.h5"));
  // Phytoplankton invades where its uptake meets its losses, and zooplankton where its grazing
  // does.
  const double nutrient = 0.1 / (2 - 0.1);
  const double prey = -std::log(1 - 0.2 / (0.7 * 1.5));
  const Values totals = file.read("bifurcation_parameter");
  REQUIRE(totals.size() >= 2);
  check_close({totals[0], totals[1]}, {nutrient, nutrient + 2 * prey}, 1e-10);
  CHECK(file.read_text("parameter") == std::vector<std::string>{"N(0)"});
  CHECK(box.run("continue --model budworm --vary x=0:1 -o b.h5").status == 2);
}

TEST_CASE(
    "totals: drift is the largest change on the way, and weights that vary are stored by cell") {
  const Sandbox box;
  box.succeed("run" + model_option("sir") +
              " --scheme nsfd:q=0,mprk22 --set beta=0.5,dt=10 --compute orbit -o a.h5");
  const Values drift = ResultFile::open(box.path("a.h5")).read("drift");
  double s = 999990, i = 10, r = 0, largest = 0;
  for (int step = 0; step < 1100; ++step) {
    std::tie(s, i, r) = std::tuple(s / (1 + 5e-6 * i), i * (1 + 5e-6 * s) / 2, r + i);
    largest = std::max(largest, std::abs((s + i + r) / 1e6 - 1));
  }
  CHECK(drift[0] == near(largest, 1e-10));
  CHECK(drift[1] < 1e-14);

  box.write("m.ode", "par Y=1\ns'=(x-s*x)/Y\nx'=s*x-x\ninit s=2,x=1");
  box.succeed("run --model m.ode --vary Y=0.5,0.25 -o b.h5");
  CHECK(ResultFile::open(box.path("b.h5")).read("invariant") == Values{1, 2, 1, 4});
}

TEST_CASE("totals: the ODE's solution stays on a simplex that repels") {
  const Sandbox box;
  box.write(
      "m.ode",
      "f=-x^2-2*y^2-3*z^2\nx'=x*(-x-f)\ny'=y*(-2*y-f)\nz'=z*(-3*z-f)\ninit x=0.1,y=0.7,z=0.2");
  box.succeed(
      "run --model m.ode --scheme ode,mprk22 --set dt=1 --keep 1 --compute orbit,period -o a.h5");
  const ResultFile file = ResultFile::open(box.path("a.h5"));
  check_close(file.read("orbit"), {6.0 / 11, 3.0 / 11, 2.0 / 11, 6.0 / 11, 3.0 / 11, 2.0 / 11},
              1e-10);
  CHECK(file.read("period") == Values{1, 1});
}

TEST_CASE("totals: an equilibrium that moves with the total has one basin") {
  // With a + b = T, a = 0 is stable, and so is the larger root of a (T - a) = 1.
  const Sandbox box;
  box.write("m.ode", "a'=a^2*b-a\nb'=a-a^2*b\ninit b=3");
  box.succeed(
      "run --model m.ode --scheme rk4,ode --vary a=0.05:2:14 --vary b=2.5:4:5 --compute basins -o "
      "a.h5");
  const ResultFile file = ResultFile::open(box.path("a.h5"));
  CHECK(file.read_text("attractor_kind") == std::vector<std::string>(2, "fixed-point"));
  const Values basins = file.read("basin");
  const Values as = file.read("a");
  const Values bs = file.read("b");
  for (std::size_t cell = 0; cell < basins.size(); ++cell) {
    CHECK(basins[cell] == (as[cell / 5 % 14] * bs[cell % 5] > 1 ? 1 : 0));
  }
}

TEST_CASE("totals: a scheme that loses one is neither consistent nor safe, on a continuum too") {
  const Sandbox box;
  box.succeed(
      "run" + model_option("sir") +
      " --scheme nsfd,mprk22 --set beta=0.5 --vary dt=0.5,10 --compute consistency -o a.h5");
  const Values codes = ResultFile::open(box.path("a.h5")).read("consistency");
  CHECK((static_cast<int>(codes[0]) & 32) != 0);
  CHECK(codes[1] == 32 + 16);
  CHECK(codes[2] == 0);

  const std::string table =
      box.succeed("audit" + model_option("sir") + " --scheme euler,nsfd,mpe -o b.h5").out;
  const ResultFile audit = ResultFile::open(box.path("b.h5"));
  CHECK(audit.read("dt_conservation") == Values{HUGE_VAL, 0, HUGE_VAL});
  CHECK(std::ranges::none_of(audit.read("dt_safe"), [](double dt) { return std::isnan(dt); }));
  // The final size solves s = s0 exp(-3 (1 - s)), and there I decays at the rate 0.1 - 0.3 s.
  double s = 0;
  for (int turn = 0; turn < 99; ++turn) s = 0.99999 * std::exp(-3 * (1 - s));
  CHECK(audit.read("dt_stability")[0] == relatively(2 / (0.1 - 0.3 * s), 1e-6));
  CHECK(has(table, "does not keep S + I + R"));
  CHECK(has(table, "Recommendation: "));
}

TEST_CASE("totals: a step that magnifies the rounding of a total does not keep it") {
  const Sandbox box;
  box.write("m.ode", "S'=0.25-0.25*S-0.1*S*I+0.1*I\nI'=0.1*S*I-0.35*I\ninit S=0.75,I=0.25");
  const std::string table =
      box.succeed("audit --model m.ode --scheme euler,backward-euler -o a.h5").out;
  const Values steps = ResultFile::open(box.path("a.h5")).read("dt_conservation");
  CHECK(steps[0] == relatively(2 / 0.25, 1e-12));
  CHECK(std::isinf(steps[1]));
  CHECK(has(table, "Recommendation: backward-euler, of order 1, at any dt"));
}

TEST_CASE("a cell whose outcome is undecided is not consistent") {
  const Sandbox box;
  box.succeed(
      "run --model logistic --scheme euler --vary dt=1e-9,0.1 --compute consistency -o a.h5");
  CHECK(ResultFile::open(box.path("a.h5")).read("consistency") == Values{64, 0});
}

TEST_CASE("--scheme all leaves out the positive schemes where a variable changes sign") {
  const Sandbox box;
  const auto schemes = [&](const std::string& model) {
    return box.succeed("explain --scheme all" + model).out;
  };
  CHECK(has(schemes(" --model sir"), "under mprk43"));
  CHECK(has(schemes(" --model sir"), "under sequential"));
  CHECK(has(schemes(model_option("fitzhugh")), "under trapezoid"));
  CHECK_FALSE(has(schemes(model_option("fitzhugh")), "under nsfd"));
}

}  // namespace bifsweep::testing
