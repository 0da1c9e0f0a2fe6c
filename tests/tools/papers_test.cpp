// What the figures and tables of four of the papers must show, and the command that makes them.

#include "sweeps/papers/papers.hpp"

#include "tests/tools/papers.hpp"

namespace bifsweep::testing::papers {

namespace {

long first_negative_step(const std::string& name, std::size_t scheme) {
  const Numbers orbit = part(name, "orbit", {scheme});
  const auto found =
      std::find_if(orbit.begin(), orbit.end(), [](double value) { return value < 0; });
  return found == orbit.end() ? -1 : (found - orbit.begin()) / 2;
}

/// The step from which the orbit stays within 0.001 of the point.
long arrival(const std::string& name, std::size_t scheme, double x, double y) {
  const Numbers orbit = part(name, "orbit", {scheme});
  long step = static_cast<long>(orbit.size() / 2);
  while (step > 0 && std::abs(orbit[2 * step - 2] - x) < 1e-3 &&
         std::abs(orbit[2 * step - 1] - y) < 1e-3)
    --step;
  return step;
}

}  // namespace

TEST_CASE(
    "Gabbriellini, Table 1 and Figure 1: six equilibria, which are the schemes' fixed points") {
  const Numbers points{0,  0, 0,         30,        25.624475, 83.165543,
                       30, 0, 69.828886, 69.828886, 83.165543, 25.624475};
  const Numbers eigenvalues{0.3,  0.3,        -0.3,      -19.105941, 0.407534, -0.800079,
                            -0.3, -19.105941, -0.303408, -0.696585,  0.407534, -0.800079};
  const auto check = [](const Numbers& found, const Numbers& printed) {
    REQUIRE(found.size() == printed.size());
    for (std::size_t k = 0; k < found.size(); ++k) CHECK(prints_as(found[k], printed[k], 1e-6));
  };
  check(part("g1", "equilibrium", {}), points);
  check(part("g1", "eigenvalue_re", {}), eigenvalues);
  for (const std::size_t scheme : {1, 2}) check(part("g1", "fixed_point", {scheme}), points);
}

TEST_CASE("Gabbriellini, Figure 2: monotone Jury curves, which only the sinks keep positive") {
  const Numbers jury = part("g2", "jury", {0});
  for (std::size_t point = 0; point < 6; ++point) {
    Numbers first;
    Numbers second;
    for (std::size_t k = 3 * point; k < jury.size(); k += 18) {
      first.push_back(std::round(-jury[k + 2] * 1e12));
      second.push_back(std::round(std::min(jury[k], jury[k + 1]) * 1e12));
    }
    CHECK((rises(first) || falls(first)));
    CHECK((rises(second) || falls(second)));
    CHECK((point == 0 ? least(first) > 0 : most(first) < 0));
    CHECK((point == 2 || point == 5 ? most(second) < 0 : least(second) > 0));
  }
}

TEST_CASE("Gabbriellini, Figure 3: only Euler dips below the axes") {
  CHECK(least(part("g3", "orbit", {0})) >= 0);
  const Numbers x = xs("g3", {1, 0, 1});
  const auto step =
      std::find_if(x.begin(), x.end(), [](double value) { return value < 0; }) - x.begin();
  CHECK(prints_as(ys("g3", {1, 0, 1}).at(step), 47.4, 0.1));
  CHECK(ys("g3", {1, 1, 0}).at(step) == relatively(x.at(step), 1e-6));
  const Numbers all = part("g3", "orbit", {1});
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (all[k] < -1e-3) CHECK(all[k ^ 1] > 42);
  }
}

TEST_CASE("Gabbriellini, Figure 4: Euler ends at the wrong sink at the larger step") {
  for (const std::size_t scheme : {0, 1}) {
    CHECK(prints_as(most(xs("g4a", {scheme})), scheme == 0 ? 72.35 : 72.33, 0.01));
    CHECK(prints_as(most(ys("g4a", {scheme})), 11.03, 0.01));
    CHECK(arrival("g4a", scheme, 30, 0) == (scheme == 0 ? 35742 : 35547));
  }
  CHECK(prints_as(most(xs("g4c", {0})), 74.08, 0.01));
  CHECK(prints_as(most(ys("g4c", {0})), 11.09, 0.01));
  CHECK(arrival("g4c", 0, 30, 0) == 637);
  CHECK(prints_as(ys("g4c", {1})[37], -0.278, 0.001));
  CHECK(prints_as(xs("g4c", {1})[38], 22.83, 0.01));
  CHECK(prints_as(ys("g4c", {1})[38], 15.63, 0.01));
  CHECK(arrival("g4c", 1, 69.828886, 69.828886) == 464);
}

TEST_CASE("Gabbriellini and Dimitrov: the critical steps") {
  CHECK(prints_as(part("g-steps", "dt_negative", {})[0], 0.0215912, 1e-7));
  CHECK(prints_as(part("g-steps", "dt_oscillation", {})[0], 0.0523397, 1e-7));
  CHECK(prints_as(part("g-steps", "dt_stability", {})[0], 0.1046795, 1e-7));
  CHECK(part("g-steps", "dt_outcome", {})[0] == relatively(0.08214, 0.02));
  const Numbers steps = part("d-steps", "dt_stability", {});
  const Numbers printed{0.25, 0.8, 2.841024, 6.081048};
  for (std::size_t k = 0; k < 6; ++k)
    CHECK((k < 4 ? prints_as(steps[k], printed[k], 1e-6) : std::isinf(steps[k])));
}

TEST_CASE("Dimitrov, Figure 1: PESN converges in every panel, and the others fail as stated") {
  CHECK(arrival("d1a", 0, 5.4, 3.2) == 829);
  CHECK(arrival("d1a", 1, 5.4, 3.2) == 883);
  CHECK(arrival("d1a", 2, 5.4, 3.2) == 1782);
  CHECK(first_negative_step("d1b", 0) == 101);
  CHECK(arrival("d1b", 1, 5.4, 3.2) == 443);
  CHECK(arrival("d1b", 2, 5.4, 3.2) == 5240);
  CHECK(prints_as(xs("d1c", {1})[1], 0.0978, 1e-4));
  CHECK(prints_as(ys("d1c", {1})[1], -0.7747, 1e-4));
  CHECK(part("d1c", "status", {}) == Numbers{diverged, diverged, 1});
  CHECK(prints_as(most(xs("d1c", {2})), 9.7e7, 1e6));
  CHECK(arrival("d1c", 2, 5.4, 3.2) == 6753);
  CHECK(first_negative_step("d1d", 0) == -1);
  CHECK(prints_as(most(xs("d1d", {0})), 4.9e5, 1e4));
  CHECK(arrival("d1d", 1, 5.4, 3.2) == 2808);
  CHECK(first_negative_step("d1e", 0) == 1);
  CHECK(arrival("d1e", 1, 5.4, 3.2) == 6810);
  CHECK(first_negative_step("d1f", 0) == 5);
  CHECK(arrival("d1f", 1, 5.4, 3.2) == 6954);
  for (const char* name : {"d1e", "d1f"}) CHECK(part(name, "status", {})[0] == diverged);
}

TEST_CASE("Crowding, Figures 1 to 3: who wins") {
  CHECK(arrival("c1a", 0, 0, 0.690282) < 30000);
  CHECK(arrival("c1b", 0, 0.678113, 0) < 60000);
  CHECK(arrival("c2", 0, 0, 0.5) < 1000);
  CHECK(first_negative_step("c2-euler", 0) == -1);
  CHECK(first_negative_step("c2-euler", 1) == 1);
  CHECK(falls(xs("c3", {0})));
  CHECK(rises(ys("c3", {0})));
  CHECK(arrival("c3", 0, 0.436168, 0.402127) < 2000);
}

TEST_CASE("Kono, Tables 1 and 2: all six decimals, in the files and on the page") {
  for (const auto& [name, model] : {std::pair{"m1", "exponential"}, {"m3", "verhulst"}}) {
    for (std::size_t scheme = 0; const char* label : {"euler", "heun"}) {
      const Numbers errors = part(name, "error", {scheme++});
      const Numbers printed = reference()["kono_tables"][model][label]["printed"].numbers();
      REQUIRE(errors.size() == printed.size());
      for (std::size_t k = 0; k < errors.size(); ++k) CHECK(prints_as(errors[k], printed[k], 1e-6));
    }
    CHECK(most(part(name, "error", {2})) < 1e-11);
  }
  const std::string page = reproduced().read("out/index.html");
  CHECK(page.find("<td>10</td><td>0.124539</td><td>0.004201</td><td>0.000000</td>") !=
        std::string::npos);
  CHECK(page.find("<td>10</td><td>0.014383</td><td>0.000863</td><td>0.000000</td>") !=
        std::string::npos);
}

TEST_CASE("papers draws one paper into a used folder, and keeps a job file that was changed") {
  const Sandbox& box = reproduced();
  box.succeed("papers kono -o out");
  const std::string page = box.read("out/index.html");
  CHECK(page.find("<img src=\"m4.png\"") != std::string::npos);
  for (const Paper& paper : all_papers()) CHECK(page.find(paper.title) != std::string::npos);
  CHECK(page.find("bifsweep export m1.h5 error &gt; m-table1.csv") != std::string::npos);

  box.write("out/m1.ini", "model = logistic\n");
  CHECK(box.run("papers M -o out --no-plots").status == 2);
  CHECK(box.read("out/m1.ini") == "model = logistic\n");
  CHECK(box.run("papers M -o out --no-plots --force").status == 0);
  CHECK(box.run("papers nobody -o other").err.find("kwessi") != std::string::npos);
  CHECK_FALSE(box.exists("other"));
}

}  // namespace bifsweep::testing::papers
