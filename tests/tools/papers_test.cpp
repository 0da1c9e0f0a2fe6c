// What each figure and table of the papers must show, checked on the numbers of `bifsweep papers`.

#include "sweeps/papers/papers.hpp"

#include <algorithm>
#include <cmath>

#include "sweeps/store/result_file.hpp"
#include "tests/support/close.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep::testing {

namespace {

using Numbers = std::vector<double>;

const Sandbox& reproduced() {
  static const Sandbox box;
  static const Outcome outcome = box.succeed("papers --no-plots -o out");
  return box;
}

ResultFile result(const std::string& name) {
  return ResultFile::open(reproduced().path("out/" + name + ".h5"));
}

/// A dataset with its leading indices fixed, and perhaps its last.
Numbers part(const std::string& name, const std::string& dataset,
             const std::vector<std::size_t>& leading, int last = -1) {
  const ResultFile file = result(name);
  Slab slab{leading, file.shape(dataset)};
  std::fill_n(slab.count.begin(), leading.size(), 1);
  slab.offset.resize(slab.count.size());
  if (last >= 0) {
    slab.offset.back() = last;
    slab.count.back() = 1;
  }
  return file.read(dataset, slab);
}

Numbers xs(const std::string& name, const std::vector<std::size_t>& cell) {
  return part(name, "orbit", cell, 0);
}
Numbers ys(const std::string& name, const std::vector<std::size_t>& cell) {
  return part(name, "orbit", cell, 1);
}
double most(const Numbers& values) { return *std::max_element(values.begin(), values.end()); }
double least(const Numbers& values) { return *std::min_element(values.begin(), values.end()); }
bool falls(const Numbers& values) { return std::is_sorted(values.rbegin(), values.rend()); }
bool rises(const Numbers& values) { return std::is_sorted(values.begin(), values.end()); }

/// Whether a number rounds to the one printed, whose last digit is worth `unit`.
bool prints_as(double value, double printed, double unit) {
  return std::abs(value - printed) <= 0.5001 * unit;
}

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

bool has_event(const std::string& name, const std::string& scheme, const std::string& type,
               double value, double unit = 1e-6) {
  const ResultFile file = result(name);
  const auto schemes = file.read_text("bifurcation_scheme");
  const auto types = file.read_text("bifurcation_type");
  const Numbers values = file.read("bifurcation_parameter");
  for (std::size_t k = 0; k < types.size(); ++k) {
    if (schemes[k] == scheme && (type.empty() || types[k] == type) &&
        prints_as(values[k], value, unit))
      return true;
  }
  return false;
}

/// Checks each hyperbolic node: whether it is stable, as a rule says from its parameter and state.
void check_stability(const std::string& name, bool (*is_stable)(double, double)) {
  const ResultFile file = result(name);
  const Numbers parameter = file.read("branch_parameter");
  const Numbers state = file.read("branch_state");
  const Numbers stability = file.read("branch_stability");
  CHECK(std::count(stability.begin(), stability.end(), 0) > 0);
  CHECK(std::count(stability.begin(), stability.end(), 1) > 0);
  for (std::size_t k = 0; k < state.size(); ++k) {
    if (stability[k] != 2) CHECK(is_stable(parameter[k], state[k]) == (stability[k] == 1));
  }
}

constexpr double diverged = 2;

}  // namespace

TEST_CASE("G, Table 1 and Figure 1: six equilibria, which are the schemes' fixed points") {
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

TEST_CASE("G, Figure 2: monotone Jury curves, which only the sinks keep positive") {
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

TEST_CASE("G, Figure 3: only Euler dips below the axes") {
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

TEST_CASE("G, Figure 4: Euler ends at the wrong sink at the larger step") {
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

TEST_CASE("G and D: the critical steps") {
  CHECK(prints_as(part("g-steps", "dt_negative", {})[0], 0.0215912, 1e-7));
  CHECK(prints_as(part("g-steps", "dt_oscillation", {})[0], 0.0523397, 1e-7));
  CHECK(prints_as(part("g-steps", "dt_stability", {})[0], 0.1046795, 1e-7));
  CHECK(part("g-steps", "dt_outcome", {})[0] == relatively(0.08214, 0.02));
  const Numbers steps = part("d-steps", "dt_stability", {});
  const Numbers printed{0.25, 0.8, 2.841024, 6.081048};
  for (std::size_t k = 0; k < 6; ++k)
    CHECK((k < 4 ? prints_as(steps[k], printed[k], 1e-6) : std::isinf(steps[k])));
}

TEST_CASE("K, Figures 1, 6 and 7: the bifurcations and the stable branches") {
  CHECK(has_event("k1a", "map", "fold", 0));
  CHECK(has_event("k1b", "map", "transcritical", 0));
  CHECK(has_event("k1c", "map", "pitchfork", 0));
  check_stability("k1a", [](double, double x) { return x > 0; });
  check_stability("k1b", [](double mu, double x) { return x > mu / 2; });
  check_stability("k1c", [](double mu, double x) { return x * x > mu / 2; });
  for (const char* scheme : {"ode", "neds"}) {
    CHECK(has_event("k6", scheme, "transcritical", 2.2));
    CHECK(has_event("k7", scheme, "transcritical", 1));
    CHECK(has_event("k7", scheme, "fold", 4.0 / 3));
  }
  check_stability("k6", [](double r, double x) { return x > 3 * (1 - 2.2 / r); });
  CHECK(prints_as(least(part("k6", "branch_state", {})), 6 * (1 - 2.2), 1e-6));
  check_stability("k7", [](double lam, double x) { return x > 2 || (x < 1e-9 && lam > 1); });
}

TEST_CASE("K, Figures 2, 4 and 5: single orbits") {
  CHECK(prints_as(xs("k2", {0})[1], 134.72, 0.01));
  CHECK(prints_as(xs("k2", {0})[2], -0.0202, 1e-4));
  CHECK(prints_as(xs("k2", {1})[1], 6.08, 0.01));
  CHECK(prints_as(xs("k2", {1})[2], 1080.3, 0.1));
  CHECK(prints_as(xs("k2", {1})[3], 5.6e9, 1e8));
  CHECK(std::isfinite(xs("k2-ode", {0})[50786]));
  CHECK(std::isnan(xs("k2-ode", {0})[50787]));

  CHECK(prints_as(xs("k4-ode", {0})[50], 0.07084, 1e-5));
  for (std::size_t scheme = 0; const double first : {0.08880, 0.47634, 0.64914}) {
    const Numbers x = xs("k4", {scheme++});
    CHECK(prints_as(x[1], first, 1e-5));
    CHECK((falls(x) && x.back() > 0 && x.back() < 1e-9));
  }

  for (std::size_t scheme = 0; const double error : {0.32, 0.35, 1.43}) {
    CHECK(rises(xs("k5b", {scheme})));
    CHECK(prints_as(most(part("k5a", "error", {scheme++})), error, 0.01));
  }
  CHECK(least(xs("k5a", {0})) < 0);
  CHECK(xs("k5a", {1})[10] > 0.9 * xs("k5a", {1})[9]);
  CHECK((falls(xs("k5a", {2})) && xs("k5a", {2}).back() > 0));
}

TEST_CASE("K, Figures 8 and 9: the budworm's three equilibria") {
  const Numbers x = part("k8", "equilibrium", {}, 0);
  REQUIRE(x.size() == 3);
  for (std::size_t k = 0; const double printed : {1.026914, 1.833746, 3.239340})
    CHECK(prints_as(x[k++], printed, 1e-6));
  CHECK(part("k8", "equilibrium_stability", {}) == Numbers{1, 0, 1});
  const Numbers equilibria = part("k9", "equilibrium", {0});
  for (std::size_t k = 1; const double printed : {1.008498, 1.967232, 3.024270})
    CHECK(prints_as(equilibria.at(k++), printed, 1e-6));
  for (const std::size_t scheme : {0, 1, 2}) {
    for (const std::size_t start : {0, 1, 2, 3})
      CHECK(std::abs(xs("k9", {scheme, start}).back() - equilibria[start < 2 ? 1 : 3]) < 0.15);
  }
  CHECK(most(part("k9", "error", {2})) < 0.12);
}

TEST_CASE("K, Figures 3 and 10: NEDS stays on the equilibria, and the others bifurcate") {
  CHECK(most(xs("k3", {2})) < 1e-100);
  const Numbers r = part("k10", "r", {});
  const Numbers x = xs("k10", {2});
  for (std::size_t k = 0; k < x.size(); k += 47) {
    const double rate = r[k / 96] * (1 - x[k] / 6) - x[k] / (1 + x[k] * x[k]);
    CHECK(std::abs(rate) < 1e-4);
  }
  const Numbers near_folds = part("k10-folds", "r", {});
  for (const std::size_t scheme : {0, 1, 2}) {
    const Numbers ends = xs("k10-folds", {scheme});
    for (std::size_t k = 0; k < near_folds.size(); ++k)
      CHECK((ends[2 * k + 1] - ends[2 * k] > 1) ==
            (near_folds[k] > 0.591095 && near_folds[k] < 0.617161));
  }
  for (const Json& flip : reference()["bifurcations"]["flips"].items) {
    if (flip["model"].text == "theta_logistic") continue;
    CHECK(has_event(flip["model"].text == "cubic" ? "k3-points" : "k10-points", flip["scheme"].text,
                    "flip", flip["value"].number, 1e-8));
  }
  for (const char* scheme : {"heun", "midpoint"}) {
    CHECK(has_event("k3-points", scheme, "pitchfork", -2));
    CHECK(has_event("k10-points", scheme, "", 2.337932));
  }
  CHECK(has_event("k3-points", "euler", "pitchfork", -3));
  CHECK(has_event("k3-points", "heun", "pitchfork", -3));
}

TEST_CASE("K, Figures 3 and 10: where chaos and escape begin") {
  for (std::size_t row = 0;
       const Json& onset : reference()["bifurcations"]["chaos_three_decimals"].items) {
    const std::string name = onset["model"].text == "cubic" ? "k3-chaos" : "k10-chaos";
    const Numbers r = part(name, "r", {});
    const Numbers exponent = part(name, "lyapunov", {row % 3});
    const Numbers status = part(name, "status", {row++ % 3});
    double chaos = 9;
    double escape = 9;
    for (std::size_t k = 0; k < r.size(); ++k) {
      if (exponent[k] > 0.005) chaos = std::min(chaos, std::abs(r[k]));
      if (status[k] == diverged) escape = std::min(escape, std::abs(r[k]));
    }
    CHECK(prints_as(chaos, std::abs(onset["chaos_from"].number), 1e-3));
    CHECK(prints_as(escape, std::abs(onset["escape_from"].number), 1e-3));
  }
}

TEST_CASE("D, Figure 1: PESN converges in every panel, and the others fail as stated") {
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

TEST_CASE("C, Figures 1 to 3: who wins") {
  CHECK(arrival("c1a", 0, 0, 0.690282) < 30000);
  CHECK(arrival("c1b", 0, 0.678113, 0) < 60000);
  CHECK(arrival("c2", 0, 0, 0.5) < 1000);
  CHECK(first_negative_step("c2-euler", 0) == -1);
  CHECK(first_negative_step("c2-euler", 1) == 1);
  CHECK(falls(xs("c3", {0})));
  CHECK(rises(ys("c3", {0})));
  CHECK(arrival("c3", 0, 0.436168, 0.402127) < 2000);
}

TEST_CASE("M, Tables 1 and 2: all six decimals, in the files and on the page") {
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

}  // namespace bifsweep::testing
