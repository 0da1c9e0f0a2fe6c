// The papers' theorems, over seeded random parameters, starts and steps.

#include <cmath>

#include "engine/symbolic/tape.hpp"
#include "tests/support/close.hpp"
#include "tests/support/random.hpp"
#include "tests/support/trial.hpp"

namespace bifsweep::testing {
namespace {

void shake_parameters(Trial& trial, Random& random) {
  for (const Parameter& parameter : trial.model.parameters) {
    trial.set(parameter.name, parameter.value * random.log_uniform(0.3, 3));
  }
}

}  // namespace

TEST_CASE("production-destruction schemes keep positive states positive at any step") {
  Random random(1);
  for (const char* model : {"mutualism", "beddington", "crowding", "budworm", "hastings_powell"}) {
    for (const char* label : {"patankar", "nsfd:q=2", "neds"}) {
      Trial trial(model, label);
      for (int turn = 0; turn < 100; ++turn) {
        INFO(std::string(model), " ", std::string(label), " ", turn);
        shake_parameters(trial, random);
        Point start(trial.model.variables.size());
        for (double& value : start) value = random.log_uniform(1e-3, 1e2);
        const Orbits orbit = trial.set("dt", random.log_uniform(1e-3, 1e3)).run(start, {300, 1});
        CHECK(orbit.went_negative[0] == 0);
        CHECK(orbit.status_of(0) != OrbitStatus::undefined);
      }
    }
  }
}

TEST_CASE("crowding: orbits stay below the larger of 1 and their start") {
  Random random(2);
  Trial trial("crowding", "patankar");
  for (int turn = 0; turn < 300; ++turn) {
    shake_parameters(trial, random);
    const Point start = {random.log_uniform(0.01, 10), random.log_uniform(0.01, 10)};
    const Point orbit = trial.set("dt", random.log_uniform(0.01, 1000)).run(start, {0, 50}).samples;
    bool bounded = true;
    for (std::size_t k = 0; k < orbit.size(); ++k) {
      bounded =
          bounded && orbit[k] > 0 && (start[k % 2] < 1 ? orbit[k] < 1 : orbit[k] <= start[k % 2]);
    }
    CHECK(bounded);
  }
}

TEST_CASE("crowding: between the nullclines x falls and y rises") {
  Random random(3);
  Trial trial("crowding", "patankar");
  for (int found = 0; found < 200;) {
    const double b1 = random.uniform(0, 1);
    const double x = random.uniform(0, 1);
    const double y = random.uniform(0, 1);
    if (1 - x - y - b1 * x * x >= 0 || 1 - x - y - y * y <= 0 || x + b1 * x * x >= 1) continue;
    ++found;
    trial.set("b1", b1)
        .set("rho", random.log_uniform(0.1, 10))
        .set("dt", random.log_uniform(0.01, 1000));
    const Point orbit = trial.run({x, y}, {0, 40}).samples;
    bool monotone = orbit[2] < x && orbit[3] > y;
    for (std::size_t k = 2; k < orbit.size();
         k += 2) {  // At the limit, rounding moves the last bit.
      monotone =
          monotone && orbit[k] <= orbit[k - 2] + 1e-15 && orbit[k + 1] >= orbit[k - 1] - 1e-15;
    }
    CHECK(monotone);
  }
}

TEST_CASE("crowding: the error is of first order") {
  const Point exact = Trial("crowding", "ode").set("dt", 0.5).after(1, {0.5, 0.3});
  Trial trial("crowding", "patankar");
  for (const auto& [steps, published] : {std::pair{50, 1.06e-4}, {100, 5.33e-5}, {200, 2.67e-5}}) {
    const Point end = trial.set("dt", 0.5 / steps).after(steps, {0.5, 0.3});
    CHECK(std::max(std::abs(end[0] - exact[0]), std::abs(end[1] - exact[1])) ==
          relatively(published, 5e-3));
  }
}

TEST_CASE("PESN keeps the interior equilibrium stable exactly where phi e (a - 2) < e - a") {
  Random random(4);
  Trial trial("beddington", "nsfd");
  const Tape jacobian = trial.jacobian();
  int stable_cases = 0;
  for (int found = 0; found < 1000;) {
    const double a = random.uniform(1, 6);
    const double d = random.uniform(0.1, 3);
    const double e = random.uniform(0.5, 8);
    const double surplus = a * e - e - a * d;
    if (surplus <= 0) continue;
    ++found;
    const double q = random.log_uniform(0.1, 20);
    const double h = random.log_uniform(1e-3, 100);
    trial.set("a", a).set("d", d).set("e", e).set("#q", q).set("dt", h);
    const Point j = jacobian(trial.with({a * d / surplus, e / surplus}));
    const double trace = 2 + h * (j[0] + j[3]);
    const double det = (1 + h * j[0]) * (1 + h * j[3]) - h * h * j[1] * j[2];
    const bool stable = det < 1 && std::abs(trace) < 1 + det;
    CHECK(stable == (-std::expm1(-q * h) / q * e * (a - 2) < e - a));
    stable_cases += stable ? 1 : 0;
  }
  CHECK(stable_cases > 100);
  CHECK(stable_cases < 900);
}

TEST_CASE("NEDS is exact where that is claimed, and the ode scheme agrees") {
  using Solution = double (*)(const Point& p, double x, double t);
  static const auto logistic = [](double rate, double crowding, double x, double t) {
    return x * std::exp(rate * t) / (1 + crowding * x * std::expm1(rate * t) / rate);
  };
  const std::vector<std::pair<std::string, Solution>> solutions = {
      {"exponential", [](const Point& p, double x, double t) { return x * std::exp(p[0] * t); }},
      {"logistic",
       [](const Point& p, double x, double t) { return logistic(p[0], p[0] / p[1], x, t); }},
      {"verhulst", [](const Point& p, double x, double t) { return logistic(p[0], p[1], x, t); }},
      {"harvest",
       [](const Point& p, double x, double t) { return logistic(p[0] - p[2], p[0] / p[1], x, t); }},
      {"gompertz", [](const Point& p, double x,
                      double t) { return p[1] * std::pow(x / p[1], std::exp(-p[0] * t)); }},
      {"theta_logistic", [](const Point& p, double x, double t) {
         return p[1] /
                std::pow(1 + (std::pow(p[1] / x, p[2]) - 1) * std::exp(-p[0] * p[2] * t), 1 / p[2]);
       }}};
  Random random(5);
  for (const auto& entry : solutions) {
    for (const char* label : {"neds", "ode"}) {
      Trial trial(entry.first, label);
      for (int turn = 0; turn < 40; ++turn) {
        INFO(entry.first, " ", std::string(label), " ", turn);
        shake_parameters(trial, random);
        const double h = random.log_uniform(1e-3, 3);
        const double start = random.log_uniform(0.01, 20);
        CHECK(trial.set("dt", h).after(7, {start})[0] ==
              relatively(entry.second(trial.parameters, start, 7 * h), 1e-12));
      }
    }
  }
}

TEST_CASE("the theta-logistic map is the logistic at theta = 1 and tends to Gompertz at 0") {
  Random random(6);
  Trial theta("theta_logistic", "neds");
  Trial logistic("logistic", "neds");
  Trial gompertz("gompertz", "neds");
  for (int turn = 0; turn < 100; ++turn) {
    const double rate = random.log_uniform(0.1, 3);
    const double h = random.log_uniform(0.01, 10);
    const Point start = {random.log_uniform(0.1, 20)};
    CHECK(theta.set("dt", h).set("r", rate).set("theta", 1).after(1, start)[0] ==
          relatively(logistic.set("dt", h).set("r", rate).after(1, start)[0], 1e-13));
    const double limit = gompertz.set("dt", h).set("a", rate).after(1, start)[0];
    for (const double small : {1e-3, 1e-6}) {  // The gap is below theta ln(x/K)^2 / 8.
      CHECK(theta.set("r", rate / small).set("theta", small).after(1, start)[0] ==
            relatively(limit, 2.2 * small));
    }
  }
}

}  // namespace bifsweep::testing
