#include <cmath>

#include "engine/numbers.hpp"
#include "sweeps/store/result_file.hpp"
#include "tests/support/close.hpp"
#include "tests/support/random.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep::testing {
namespace {

/// A predator and its prey, in the fixed quantities `u` and `v`.
struct Community {
  std::string prey_rate;
  std::string predator_rate;
};

Community random_community(Random& random, int kind) {
  const auto number = [&](double low, double high) {
    return format_number(random.log_uniform(low, high), 3);
  };
  const std::string half = number(0.5, 1.5);
  const std::array<std::string, 3> responses = {
      "u/(" + half + " + u)", "(1 - exp(-u/" + half + "))", "u/(1 + exp((0.3 - u)/" + half + "))"};
  const std::string& eaten = responses[kind % responses.size()];
  return {number(0.5, 2) + "*u*(1 - u/" + number(1, 2) + ") - v*" + eaten,
          "v*(" + number(0.8, 1.5) + "*" + eaten + " - " + number(0.25, 0.4) + ")"};
}

/// How the same model is typed.
struct Typing {
  double prey_unit = 1;
  double predator_unit = 1;
  double time_unit = 1;
  bool is_reordered = false;
};

/// Those of Euler's and Heun's schemes, in the original unit of time.
std::vector<double> thresholds_of(const Community& model, const Typing& typing) {
  const auto equation = [&](const std::string& name, const std::string& stand_in, double unit,
                            const std::string& rate, double start) {
    return stand_in + " = " + name + "/" + format_number(unit) + "\n" + name +
           "' = " + format_number(unit / typing.time_unit) + "*(" + rate + ")\ninit " + name + "=" +
           format_number(start * unit) + "\n";
  };
  const std::string prey =
      equation(typing.is_reordered ? "hare" : "x", "u", typing.prey_unit, model.prey_rate, 0.8);
  const std::string predator = equation(typing.is_reordered ? "fox" : "y", "v",
                                        typing.predator_unit, model.predator_rate, 0.3);
  const Sandbox sandbox;
  sandbox.write("m.ode", typing.is_reordered ? predator + prey : prey + predator);
  sandbox.succeed("audit --model m.ode --scheme euler,heun -o a.h5 --max-dt " +
                  format_number(20 * typing.time_unit));
  const ResultFile file = ResultFile::open(sandbox.path("a.h5"));
  std::vector<double> steps;
  for (const char* check :
       {"dt_stability", "dt_oscillation", "dt_spurious", "dt_negative", "dt_outcome"}) {
    for (const double dt : file.read(check)) steps.push_back(dt / typing.time_unit);
  }
  return steps;
}

}  // namespace

TEST_CASE("audit: thresholds depend on neither the order, the names nor the units of a model") {
  constexpr std::size_t first_scanned = 6;
  Random random(14);
  for (int kind = 0; kind < 3; ++kind) {
    const Community model = random_community(random, kind);
    INFO(model.prey_rate, "; ", model.predator_rate);
    const std::vector<double> plain = thresholds_of(model, {});
    CHECK(std::isfinite(plain.back()));
    for (const Typing& typing :
         {Typing{1e9, 1e-6, 1, true}, Typing{1e-9, 1e-9, 1e9}, Typing{1, 1e9, 1e-9}}) {
      const std::vector<double> other = thresholds_of(model, typing);
      for (std::size_t k = 0; k < plain.size(); ++k) {
        INFO("threshold ", k, " in the units ", typing.prey_unit, ", ", typing.predator_unit, ", ",
             typing.time_unit);
        if (std::isinf(plain[k])) {
          CHECK(other[k] == plain[k]);
        } else {
          CHECK(other[k] == relatively(plain[k], k < first_scanned ? 1e-7 : 0.02));
        }
      }
    }
  }
}

}  // namespace bifsweep::testing
