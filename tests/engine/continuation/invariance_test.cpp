// The bifurcations of a model do not depend on how it is written down.

#include "engine/symbolic/traversal.hpp"
#include "tests/engine/continuation/problems.hpp"
#include "tests/support/random.hpp"

namespace bifsweep::testing {
namespace {

/// Rates with a decay, and rational, exponential and sigmoid terms that are all bounded, so that
/// every equilibrium lies within 10 of 0.
State random_rates(Random& random, const State& variables) {
  State rates;
  for (const Expr& own : variables) {
    const auto mixture = [&] {
      Expr sum = random.uniform(-1, 1);
      for (const Expr& variable : variables) sum = sum + random.uniform(-3, 3) * variable;
      return sum;
    };
    const Expr u = mixture();
    const Expr v = mixture();
    const Expr sigmoid = 1 / (1 + exp(-mixture()));
    const Expr terms = random.uniform(-3, 3) * sigmoid + random.uniform(-2, 2) * u / (1 + u * u);
    rates.push_back(terms + random.uniform(-1, 1) * exp(-v * v) - own);
  }
  rates[0] = rates[0] + a;
  return rates;
}

/// The same flow with other names, in reverse order, and in other units of state and time.
continuation::Problem rewritten(continuation::Problem problem, Random& random) {
  System& system = problem.system;
  const State renamed = private_symbols("renamed", system.dimension());
  const double time_unit = random.log_uniform(1e-9, 1e9);
  std::vector<double> units;
  State old_values;
  for (std::size_t i = 0; i < renamed.size(); ++i) {
    units.push_back(random.log_uniform(1e-9, 1e9));
    old_values.push_back(renamed[i] / units[i]);
    problem.box[i] = {units[i] * problem.box[i].low, units[i] * problem.box[i].high};
    problem.start[i] *= units[i];
  }
  system.increment = substitute(system.increment, system.variables, old_values);
  system.variables = renamed;
  for (std::size_t i = 0; i < renamed.size(); ++i) {
    system.increment[i] = units[i] * time_unit * system.increment[i];
  }
  std::ranges::reverse(system.variables);
  std::ranges::reverse(system.increment);
  std::ranges::reverse(problem.box);
  std::ranges::reverse(problem.start);
  return problem;
}

/// With one wide range for all variables, as a guess has.
continuation::Problem with_guessed_box(continuation::Problem problem) {
  const double reach = 100 * std::max(1.0, std::ranges::max(problem.start));
  problem.box.assign(problem.box.size(), {-reach, reach});
  problem.is_box_guessed.assign(problem.box.size(), true);
  return problem;
}

void check_same_points(const continuation::Diagram& expected, const continuation::Problem& other) {
  const continuation::Diagram diagram = compute_diagram(other);
  REQUIRE(types_of(diagram) == types_of(expected));
  for (std::size_t k = 0; k < expected.points.size(); ++k) {
    CHECK(diagram.points[k].at.parameters[0] == near(expected.points[k].at.parameters[0], 1e-8));
    CHECK(diagram.points[k].criticality == expected.points[k].criticality);
  }
}

TEST_CASE("bifurcations change with neither order, names, units nor a wider box") {
  std::size_t points = 0;
  for (unsigned short seed = 1; seed <= 9; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    State variables = {x, y, z};
    variables.resize(1 + seed % 3);
    continuation::Problem problem = flow(random_rates(random, variables), {{-3, 3}}, {{-10, 10}});
    for (std::size_t i = 0; i < variables.size(); ++i)
      problem.start.push_back(random.uniform(0.1, 2));
    const continuation::Diagram expected = compute_diagram(problem);
    points += expected.points.size();

    const continuation::Problem other = rewritten(problem, random);
    check_same_points(expected, other);
    check_same_points(expected, with_guessed_box(other));
    problem.box.assign(variables.size(), {-1e4, 1e4});
    check_same_points(expected, problem);
  }
  CHECK(points > 10);
}

}  // namespace
}  // namespace bifsweep::testing
