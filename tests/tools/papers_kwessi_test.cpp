// What the figures of Kwessi, Elaydi, Dennis and Livadiotis must show.

#include "tests/tools/papers.hpp"

namespace bifsweep::testing::papers {
namespace {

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

}  // namespace

TEST_CASE("Kwessi, Figures 1, 6 and 7: the bifurcations and the stable branches") {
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

TEST_CASE("Kwessi, Figures 2, 4 and 5: single orbits") {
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

TEST_CASE("Kwessi, Figures 8 and 9: the budworm's three equilibria") {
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

TEST_CASE("Kwessi, Figures 3 and 10: NEDS stays on the equilibria, and the others bifurcate") {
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

TEST_CASE("Kwessi, Figures 3 and 10: where chaos and escape begin") {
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

}  // namespace bifsweep::testing::papers
