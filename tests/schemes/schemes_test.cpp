#include <cmath>
#include <map>

#include "engine/errors.hpp"
#include "engine/symbolic/tape.hpp"
#include "engine/symbolic/traversal.hpp"
#include "schemes/explanation.hpp"
#include "tests/support/close.hpp"
#include "tests/support/text.hpp"
#include "tests/support/trial.hpp"

namespace bifsweep::testing {
namespace {

void check_point(const Point& found, const Json& expected, double tolerance) {
  for (std::size_t i = 0; i < found.size(); ++i)
    CHECK(found[i] == relatively(expected[i].number, tolerance));
}

Trial& shared_trial(const std::string& model, const std::string& label) {
  static std::map<std::string, Trial> trials;
  return trials.try_emplace(model + label, model, label).first->second;
}

std::string refusal(const std::string& model, const std::string& label) {
  try {
    Trial(model, label);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

const std::string forced_pair = "x' = y*cos(t) - x^2\ny' = 1 + sin(x) - y*x\n";

}  // namespace

TEST_CASE("every iterate of the reference is reproduced") {
  for (const Json& run : reference()["iterates"].items) {
    const Point start = run["start"].numbers();
    std::vector<std::string> names = run["schemes"].keys;
    if (!run["ode"].is_null) names.emplace_back("ode");
    for (const std::string& name : names) {
      INFO(run["label"].text, " ", name, " from ", start[0]);
      const Json& expected = name == "ode" ? run["ode"] : run["schemes"][name];
      Trial& trial = shared_trial(run["model"].text, scheme_label(name))
                         .set(run["parameters"])
                         .set("dt", run["h"].number);
      for (std::size_t k = 0; k < expected["first5"].items.size(); ++k) {
        check_point(trial.after(static_cast<std::int64_t>(k) + 1, start), expected["first5"][k],
                    1e-11);
      }
      if (expected.has("passes_1e100_at_step")) {
        const auto step = static_cast<std::int64_t>(expected["passes_1e100_at_step"].number);
        CHECK(trial.run(start, {step - 1, 1, 1e100}).status_of(0) == OrbitStatus::bounded);
        CHECK(trial.run(start, {step, 1, 1e100}).status_of(0) == OrbitStatus::diverged);
      } else {
        // The reference says how far one run in double precision strays; others stray alike.
        const double strays = name == "ode" ? 0 : expected["double_error_at_50"].number;
        const Point found = trial.after(50, start);
        const Point exact = expected["step50"].numbers();
        const double size = std::max(std::abs(exact.front()), std::abs(exact.back()));
        for (std::size_t i = 0; i < found.size(); ++i)
          CHECK(std::abs(found[i] - exact[i]) <= std::max(1e-11, 100 * strays) * size);
      }
    }
  }
}

TEST_CASE("each scheme converges with its order, on a forced system too") {
  const std::map<std::string, int> orders = {
      {"euler", 1},     {"heun", 2},    {"midpoint", 2}, {"rk4", 4},      {"backward-euler", 1},
      {"trapezoid", 2}, {"esn:q=3", 1}, {"patankar", 1}, {"nsfd:q=3", 1}, {"neds", 1}};
  for (const std::string& model : {std::string("crowding"), forced_pair}) {
    const Point start = {0.5, 0.3};
    const Point exact = Trial(model, "ode").after(1, start);
    for (const auto& entry : orders) {
      const auto& label = entry.first;
      const int order = entry.second;
      Trial trial(model, label);
      const auto error = [&](int steps) {
        const Point end = trial.set("dt", 1.0 / steps).after(steps, start);
        return std::hypot(end[0] - exact[0], end[1] - exact[1]);
      };
      INFO(model, " ", label);
      CHECK(trial.scheme.order == order);
      CHECK(std::abs(std::log2(error(64) / error(128)) - order) < 0.1);
    }
  }
}

TEST_CASE("the increment and the explained formulas describe the same map as the iteration") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"mutualism", "rk4"},        {"mutualism", "heun"},    {"mutualism", "nsfd:q=10"},
      {"beddington", "esn:q=d"},   {"sir", "patankar"},      {"sir", "sequential"},
      {"lorenz", "neds"},          {"gompertz", "patankar"}, {"budworm", "neds"},
      {"cubic", "nsfd1"},          {"gompertz", "neds"},     {"allee_exponential", "neds"},
      {"logistic", "neds:about=K"}};
  for (const auto& entry : cases) {
    INFO(entry.first, " ", entry.second);
    Trial trial(entry.first, entry.second);
    const System& map = trial.set("dt", 0.3).scheme.system;
    Point start = {0.7, 1.9, 0.4};
    start.resize(map.dimension());
    State shown;
    for (const Expr& x : map.variables) shown.push_back(next_symbol(x.name()));
    const auto formulas = explain(trial.scheme, trial.parameters).formulas;
    for (auto f = formulas.rbegin(); f != formulas.rend(); ++f)
      shown = substitute(shown, {f->left}, {f->right});

    const Point next = trial.after(1, start);
    const Point by_formulas = Tape(trial.symbols(), shown)(trial.with(start));
    const Point increment = Tape(trial.symbols(), map.increment)(trial.with(start));
    for (std::size_t i = 0; i < start.size(); ++i) {
      CHECK(by_formulas[i] == relatively(next[i], 1e-13));
      CHECK(start[i] + 0.3 * increment[i] == relatively(next[i], 1e-13));
    }
  }
}

TEST_CASE("a term goes to the side of its sign at run time") {
  Trial linear("par p=1\nx' = p*x - x^2\n", "patankar");
  CHECK(linear.set("p", 3).after(1, {2})[0] == relatively(2 * (1 + 3.0) / (1 + 2), 1e-15));
  CHECK(linear.set("p", -3).after(1, {2})[0] == relatively(2 / (1 + 3.0 + 2), 1e-15));
  CHECK(linear.set("p", 0).after(1, {2})[0] == relatively(2 / 3.0, 1e-15));

  Trial in_denominator("par c=1\nx' = x/(x + c)\n", "patankar");
  CHECK(in_denominator.after(1, {1})[0] == relatively(1.5, 1e-15));
  CHECK(in_denominator.set("c", -1.25).after(1, {1})[0] == relatively(1 / 5.0, 1e-15));

  const Trial by_state("x' = x*sin(x)\n", "patankar");
  CHECK(by_state.after(1, {1})[0] == relatively(1 + std::sin(1), 1e-15));
  CHECK(by_state.after(1, {4})[0] == relatively(4 / (1 - std::sin(4)), 1e-15));

  const Trial harvested("x' = x - 3\n", "patankar");
  CHECK(harvested.after(1, {1})[0] == relatively(2 / 4.0, 1e-15));
  CHECK(harvested.after(1, {0})[0] == 0);
}

TEST_CASE("a product of 40 sums is split exactly, without 2^40 terms") {
  std::string text = "x' = x";
  std::string parameters = "\n";
  double all = 1;
  double signed_sum = 1;
  for (int k = 1; k <= 40; ++k) {
    text += "*(1 - a" + std::to_string(k) + "*x)";
    parameters += "par a" + std::to_string(k) + "=" + format_number(k / 500.0) + "\n";
    all *= 1 + k / 1000.0;
    signed_sum *= 1 - k / 1000.0;
  }
  const double expected = 0.5 * (1 + (all + signed_sum) / 2) / (1 + (all - signed_sum) / 2);
  CHECK(Trial(text + parameters, "patankar").after(1, {0.5})[0] == relatively(expected, 1e-13));
}

TEST_CASE("NEDS holds at a linear rate of 0 and where exp(R dt) overflows") {
  Trial harvest("harvest", "neds");
  CHECK(harvest.set("r", 2.2).set("dt", 0.5).after(1, {1})[0] ==
        relatively(1 / (1 + 0.5 * 2.2 / 6), 1e-15));
  Trial logistic("logistic", "neds");
  logistic.set("r", 1000).set("dt", 1000);
  CHECK(logistic.after(1, {1e-9})[0] == relatively(6, 1e-14));
  CHECK(logistic.after(3, {0})[0] == 0);
  CHECK(harvest.set("alpha", 1000).set("dt", 1000).after(1, {1})[0] == 0);
  CHECK(Trial("cubic", "nsfd1").set("r", 0).after(1, {1})[0] == 1.5);
}

TEST_CASE("a written scheme keeps exp(r dt) where 1 + phi r would round to 0") {
  Trial nonlocal("cubic", "nonlocal");
  const double phi = -std::expm1(-90) / 3;
  CHECK(nonlocal.set("dt", 30).after(1, {1})[0] == relatively(std::exp(-90) / (1 - phi), 1e-14));
}

TEST_CASE(
    "NEDS about an equilibrium has its exact multiplier, and is exact for a Riccati equation") {
  const auto multiplier = [](const Trial& trial, double at) {
    return 1 + trial.parameters.end()[-2] * trial.jacobian()(trial.with({at}))[0];
  };
  const Json& upper = reference()["local"]["budworm"]["equilibria"][3];
  Trial budworm("budworm", "neds:about=3.02");
  CHECK(multiplier(budworm.set("dt", 5), upper["point"][0].number) ==
        relatively(std::exp(5 * upper["eigenvalues"][0][0].number), 1e-12));

  Trial riccati("x' = 1 - x^2\n", "neds:about=1");
  CHECK(riccati.set("dt", 0.7).after(3, {0})[0] == relatively(std::tanh(2.1), 1e-14));
  CHECK(riccati.run({-3}, {1, 1}).status_of(0) ==
        OrbitStatus::undefined);  // It blows up within the step.
  CHECK(Trial("x' = -(x - 1)^2\n", "neds:about=1").after(1, {3})[0] ==
        relatively(1 + 2 / 3.0, 1e-15));
  CHECK(Trial("x' = 1 + x^2\n", "neds:about=1").run({0}, {1, 1}).status_of(0) ==
        OrbitStatus::undefined);
}

TEST_CASE("implicit schemes solve their equations, and say where they cannot") {
  Trial backward("x' = -x^3\n", "backward-euler");
  CHECK(backward.after(1, {10})[0] == relatively(2, 1e-15));
  CHECK(Trial("x' = x^2\n", "backward-euler").run({1}, {1, 1}).status_of(0) ==
        OrbitStatus::undefined);

  Trial rotation("x' = y\ny' = -x\n", "trapezoid");
  const Point end = rotation.set("dt", 3).after(1000, {1, 0});
  CHECK(end[0] == near(std::cos(2000 * std::atan(1.5)), 1e-12));

  const std::string mixed =
      "x' = -x\ny' = -y\nz' = -z\n"
      "#: scheme s: (next(z) - z)/dt = -next(x)\n"
      "#: scheme s: (next(x) - x)/dt = -next(x)*next(y)\n"
      "#: scheme s: next(y)^2 = y + next(x)\n";
  const Point next = Trial(mixed, "s").after(1, {3, 3, 5});
  CHECK(next[0] == relatively(1, 1e-14));
  CHECK(next[1] == relatively(2, 1e-14));
  CHECK(next[2] == relatively(4, 1e-14));

  Trial decay("x' = -3*x\n", "backward-euler");
  const Tape slope = decay.jacobian();
  CHECK(slope(decay.set("dt", 2).with({0}))[0] == relatively(-3 / 7.0, 1e-15));
  CHECK(slope(decay.set("dt", 1e-12).with({0}))[0] == relatively(-3 / (1 + 3e-12), 1e-15));
}

TEST_CASE("a divisor of 0 is a pole under the positive schemes too") {
  for (const std::string label : {"patankar", "nsfd:q=1", "neds"}) {
    CHECK(status_from("par K=0\nx' = x*(1 - x/K)\n", label, 1) == OrbitStatus::undefined);
    CHECK(status_from("par tau=0\nx' = -x/tau\n", label, 1) == OrbitStatus::undefined);
  }
}

TEST_CASE("NEDS about an equilibrium holds where the rate bends close to it") {
  const Trial trial("x' = -sin(x - 1e4)\n", "neds:about=1e4");
  for (const double u : {0.875, 0x1p-5, 0x1p-10, 0x1p-30}) {
    const double expected = u * std::exp(-1) / (1 - std::expm1(-1) * (std::sin(u) / u - 1));
    CHECK(trial.after(1, {1e4 + u})[0] == relatively(1e4 + expected, 2e-15));
  }
}

TEST_CASE("a next value behind a threshold or a steep sigmoid is still an unknown") {
  const std::string second = "#: scheme s: next(y) = y + x + next(x)/4\nx' = -x\ny' = x\n";
  for (const std::string gate :
       {"heav(next(y) - 50)", "tanh(1e4*next(y))", "min(1, max(next(y) - 50, 0))"}) {
    const Trial trial("#: scheme s: next(x) = x - " + gate + "\n" + second, "s");
    CHECK(trial.after(1, {5, 100}) == Point{4, 106});
  }
  CHECK(Trial("x' = -x\n#: scheme s: max(x, 100)*next(x) = 100*next(x) + x\n", "s")
            .after(1, {200})[0] == 2);
}

TEST_CASE("a hand-written sequential scheme conserves S + I + R at dt = 100") {
  Trial sir(
      "par b=0.5, g=0.1\nS' = -b*S*I\nI' = b*S*I - g*I\nR' = g*I\n"
      "#: scheme seq: (next(S) - S)/dt = -b*next(S)*I\n"
      "#: scheme seq: (next(I) - I)/dt = b*next(S)*I - g*next(I)\n"
      "#: scheme seq: (next(R) - R)/dt = g*next(I)\n",
      "seq");
  const Point samples = sir.set("dt", 100).run({0.99, 0.01, 0}, {0, 200}).samples;
  CHECK(samples[3] == relatively(0.99 / 1.5, 1e-15));
  for (std::size_t k = 0; k < samples.size(); k += 3) {
    CHECK(std::abs(samples[k] + samples[k + 1] + samples[k + 2] - 1) < 1e-14);
  }
}

TEST_CASE("a faulty scheme is refused with its line") {
  const std::string pair = "x' = -x\ny' = -y\n#: scheme s: next(x) = x/2\n";
  CHECK(has(refusal(pair, "s"), "test.ode:3: scheme 's' has no equation for next(y)"));
  CHECK(has(refusal(pair + "#: scheme s: next(x) = x/3\n", "s"),
            "test.ode:4: scheme 's' has a second equation for next(x)"));
  CHECK(has(refusal(pair + "#: scheme s: 2*next(y) = y + next(y) + next(y)\n", "s"),
            "test.ode:4: scheme 's' has an equation that cannot be solved"));
  CHECK(has(refusal("x' = -x\n#: scheme s: next(x)^3 = x\n#: scheme s: next(x)^5 = x\n", "s"),
            "test.ode:3"));
  CHECK(has(refusal("budworm", "eulr"), "did you mean 'euler'?"));
  CHECK(has(refusal("budworm", "euler:q=1"), "has no option 'q'"));
  CHECK(has(refusal("budworm", "nsfd:q=x"), "parameters only"));
  CHECK(has(refusal("henon", "euler"), "is a map already"));
}

}  // namespace bifsweep::testing
