#include <algorithm>
#include <cmath>

#include "tests/support/close.hpp"
#include "tests/support/reference.hpp"
#include "tests/tools/points/run.hpp"

namespace bifsweep::testing {
namespace {

/// The real parts of a list of complex numbers, in falling order of `key`.
Values real_parts(const Json& numbers, double (*key)(double)) {
  Values parts;
  for (const Json& number : numbers.items) parts.push_back(number[0].number);
  std::ranges::sort(parts, std::greater(), key);
  return parts;
}

void append(Values& values, const Values& more) {
  values.insert(values.end(), more.begin(), more.end());
}

TEST_CASE("mutualism has the reference's equilibria, eigenvalues, multipliers and Jury values") {
  std::vector<Json> points = reference()["local"]["mutualism"]["equilibria"].items;
  std::ranges::sort(points, {}, [](const Json& point) { return point["point"].numbers(); });
  const Run run(
      "--model mutualism --scheme euler,nsfd:q=10 --vary dt=0.001,0.06,0.0844,1,10 "
      "--compute fixed-points --certify");
  Values places, eigenvalues, multipliers, least_jury, last_jury;
  for (std::size_t entry = 0; entry < 10; ++entry) {
    for (const Json& point : points) {
      const Json& discrete = point["discrete"][entry];
      append(multipliers,
             real_parts(discrete["multipliers"], [](double m) { return std::abs(m); }));
      least_jury.push_back(discrete["jury2"].number);
      last_jury.push_back(-discrete["jury1"].number);
      if (entry >= 5) continue;
      append(places, point["point"].numbers());
      append(eigenvalues, real_parts(point["eigenvalues"], [](double rate) { return rate; }));
    }
  }
  check_values(run["equilibrium"], places, 1e-13);
  check_values(run["eigenvalue_re"], eigenvalues, 1e-12);
  check_values(run["multiplier_re"], multipliers, 1e-12);
  CHECK(run["certified"] == Values(5, 1));
  const Values jury = run["jury"];
  REQUIRE(jury.size() == 3 * last_jury.size());
  for (std::size_t k = 0; k < last_jury.size(); ++k) {
    CHECK(std::min(jury[3 * k], jury[3 * k + 1]) == relatively(least_jury[k], 1e-11));
    CHECK(jury[3 * k + 2] == relatively(last_jury[k], 1e-11));
  }
}

TEST_CASE("nsfd keeps the stability of mutualism's equilibria from dt = 1e-9 to 10") {
  const Run run(
      "--model mutualism --scheme nsfd:q=10,nsfd --vary dt=1e-9:10:41:log --compute fixed-points");
  Values expected;
  for (int cell = 0; cell < 2 * 41; ++cell) append(expected, {0, 1, 0, 1, 1, 0});
  CHECK(run["stability"] == expected);
  CHECK(run["jury"][0] == relatively(0.09e-18, 1e-7));
}

TEST_CASE("Heun's spurious points of the logistic are found and flagged") {
  const Run run("--model logistic --scheme heun --set r=0.5,K=6,dt=4.6");
  const double s = 2.3;  // r * dt
  const double root = std::sqrt(s * s - 4);
  check_values(run["fixed_point"], {0, 3 * (2 + s - root) / s, 6, 3 * (2 + s + root) / s}, 1e-13);
  CHECK(run["spurious"] == Values{0, 1, 0, 1});
  CHECK(run["stability"] == Values{0, 1, 0, 1});
}

TEST_CASE("RK4's spurious points are found among the poles of its stages") {
  // The roots of the map's numerator, isolated by Descartes' rule in exact arithmetic.
  const double low = 2 - std::sqrt(1.6);
  const double high = 2 + std::sqrt(1.6);
  const Run run("--model allee_logistic --scheme rk4 --vary dt=1,1.0078125 --compute fixed-points");
  check_values(run["fixed_point"],
               {0, low, high, 12.43703671460401, 18.65456546261574, 18.67278421113069,  //
                0, low, high, 12.37454458225024, 18.55590631405592, 18.57420758630311},
               1e-12);
}

TEST_CASE("a point at which the ODE is at rest only in the limit is not spurious") {
  const Run run("--model gompertz --scheme neds");
  check_values(run["fixed_point"], {0, 6}, 1e-13);
  CHECK(run["spurious"] == Values{0, 0});
}

TEST_CASE("an equilibrium at which the map is 0/0 leaves the list marked as incomplete") {
  const Run run("--model theta_logistic --scheme neds --vary dt=10,1000 --compute fixed-points");
  CHECK(run["fixed_point_search"] == Values{0, 1});
  CHECK(run.summary.find("incomplete") != std::string::npos);
}

TEST_CASE("automatic q is a tenth above the least that keeps every stability") {
  // Under nsfd the interior point is stable exactly when phi e (a - 2) < e - a, with e = 4. For
  // the ODE it is a centre at a = 4, and unstable beyond.
  const Run run("--model beddington --scheme nsfd,esn --vary a=3,3.99,4,4.5 --compute orbit");
  const Values q = run["q"];
  check_values({q.begin(), q.begin() + 5}, {1.1 * 4, 1.1 * 796, 0, 0, 1.1 * 1.25}, 1e-8);
  CHECK(q[7] == 0);  // Euler's method makes no unstable point stable.
  CHECK(run["q_choice"] == Values{0, 0, 1, 0, 0, 0, 1, 0});
  CHECK(run.summary.find("non hyperbolic") != std::string::npos);
}

TEST_CASE("a model that uses dt has its own equilibria and q at each dt") {
  const Run run("--model own.ode --scheme esn --vary dt=1,2 --box x=0:9", "x' = dt*(dt - x)\n");
  check_values(run["equilibrium"], {1, 2}, 1e-14);
  check_values(run["q"], {0.55, 1.1}, 1e-8);
}

TEST_CASE("a double root is one non-hyperbolic point, which no proof covers") {
  const Run run("--model own.ode --scheme rk4,nsfd --box x=-5:5 --certify",
                "x' = 2*x^2 - 4*x + 2\n");
  CHECK(run["equilibrium"] == Values{1});
  CHECK(run["equilibrium_stability"] == Values{2});
  CHECK(run["stability"] == Values{2, 2});
  CHECK(run["spurious"] == Values{0, 0});
  CHECK(run["certified"] == Values{0});
}

TEST_CASE("SIR without births is reported as a continuum, and nsfd runs on it") {
  const Run run("--model sir --set mu=0,dt=1 --scheme nsfd,rk4");
  CHECK(run["equilibrium_search"] == Values{2});
  CHECK(run["fixed_point_search"] == Values{2, 2});
  CHECK(run["equilibrium_stability"] == Values{-1});
  CHECK(run["status"] == Values{1, 1});
  CHECK(run["q"][0] == 0);
  CHECK(run.summary.find("continuum") != std::string::npos);
}

TEST_CASE("a map's fixed points are certified, and the same for every start") {
  const Run run("--model logistic_map --set r=3.2 --vary x=0.1,0.2 --certify");
  check_values(run["fixed_point"], {0, 0.6875, 0, 0.6875}, 1e-14);
  check_values(run["multiplier_re"], {3.2, -1.2, 3.2, -1.2}, 1e-14);
  CHECK(run["spurious"] == Values(4, 0));
  CHECK(run["certified"] == Values{1, 1});
}

TEST_CASE("no scheme calls a point stable that repels on one side of a kink") {
  for (const std::string side : {"max", "min"}) {
    const Run run(
        "--model own.ode --scheme ode,euler,rk4,backward-euler --set dt=0.1 "
        "--compute fixed-points,period",
        "x' = 0.3 - x + 2*" + side + "(0, x - 0.3)\ninit x=0.3\n#: box x=-1:1\n");
    CHECK(run["equilibrium_stability"] == Values{0});
    CHECK(run["stability"] == Values(4, 0));
    const double series = 1.1 + 0.01 / 2 + 0.001 / 6 + 0.0001 / 24;
    check_values(run["multiplier_re"], {std::exp(0.1), 1.1, series, 1 / 0.9}, 1e-12);
    const Run basins("--model own.ode --scheme euler --vary x=-1,1 --compute basins",
                     "x' = -x + 2*" + side + "(0, x)\n");
    CHECK(basins.summary.find("neutral") != std::string::npos);
  }
}

TEST_CASE("a positive scheme's multiplier at 0 is that of the positive side") {
  const Run run("--model own.ode --scheme patankar --set dt=3", "x' = -sin(x)\n#: box x=0:1\n");
  CHECK(run["stability"] == Values{1});
  check_values(run["multiplier_re"], {1 / (1 + 3.0)}, 1e-12);
}

}  // namespace
}  // namespace bifsweep::testing
