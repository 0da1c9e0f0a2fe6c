#include <cmath>

#include "tests/engine/continuation/problems.hpp"

namespace bifsweep::testing {
namespace {

using namespace continuation;

double parameter_of(const Diagram& diagram, std::size_t point) {
  return diagram.points.at(point).at.parameters[0];
}

TEST_CASE("a pitchfork is found once with all its branches, wherever the range puts it") {
  for (const Range range : {Range{-1, 1}, {-1, 0}, {-3, 0.01}, {-1e-3, 50}}) {
    CAPTURE(range.high);
    const Diagram diagram = compute_diagram(flow({-(x * x * x) - a * x}, {range}, {{-2, 2}}));
    REQUIRE(types_of(diagram) == "pitchfork");
    CHECK(parameter_of(diagram, 0) == 0);
    CHECK(diagram.points[0].coefficient == near(-1, 1e-9));
    CHECK(diagram.points[0].criticality == Criticality::supercritical);
    REQUIRE(diagram.branches.size() == 2);  // The line x = 0, and a parabola with both arms.
    for (const Branch& branch : diagram.branches) {
      CHECK(branch.ends == std::array{End::range, End::range});
      CHECK(branch.nodes.front().parameters[0] == range.low);
      for (std::size_t k = 0; k < branch.nodes.size(); ++k) {
        const double state = branch.nodes[k].states[0][0];
        const double slope = -3 * state * state - branch.nodes[k].parameters[0];
        if (std::abs(slope) < 1e-9) continue;
        CHECK(branch.stability[k] == (slope < 0 ? Stability::stable : Stability::unstable));
      }
    }
  }
}

TEST_CASE("a closed loop is followed once, at any scale") {
  for (const double size : {1.0, 1e-6, 1e9}) {
    CAPTURE(size);
    const Diagram diagram =
        compute_diagram(flow({1 - pow(x / size, 2) - a * a}, {{-2, 2}}, {{-100 * size, 3 * size}}));
    REQUIRE(types_of(diagram) == "fold fold");
    CHECK(parameter_of(diagram, 0) == near(-1, 1e-11));
    CHECK(parameter_of(diagram, 1) == near(1, 1e-11));
    CHECK(diagram.points[0].coefficient == relatively(-1 / (size * size), 1e-9));
    REQUIRE(diagram.branches.size() == 1);
    CHECK(diagram.branches[0].ends == std::array{End::closed, End::closed});
  }
}

TEST_CASE("points on the ends of the range and the edge of the box count") {
  CHECK(types_of(compute_diagram(flow({1 - x * x - a * a}, {{-1, 1}}, {{0, 1}}))) == "fold fold");
  CHECK(types_of(compute_diagram(flow({1 - x * x - a * a}, {{1, 2}}, {{-2, 2}}))) == "fold");
  CHECK(types_of(compute_diagram(flow({x * (a - x)}, {{0, 1}}, {{0, 2}}))) == "transcritical");
  CHECK(types_of(compute_diagram(flow({x * (a - x)}, {{1e-6, 1}}, {{0, 2}}))).empty());
}

TEST_CASE("points far closer than a step are told apart") {
  const Diagram folds = compute_diagram(flow({a + 3e-6 * x - x * x * x}, {{-1, 1}}, {{-2, 2}}));
  REQUIRE(types_of(folds) == "fold fold");
  CHECK(parameter_of(folds, 1) == relatively(2e-9, 1e-6));

  // One eigenvalue gains stability just as the other loses it.
  const Diagram swap =
      compute_diagram(flow({x * (a - 0.5 - x), y * (0.50001 - a + y)}, {{0, 1}}, {{-1, 1}}));
  REQUIRE(swap.points.size() == 4);
  CHECK(parameter_of(swap, 1) == near(0.5, 1e-10));
  CHECK(parameter_of(swap, 2) == near(0.50001, 1e-10));

  const Expr growth = 1e-8 - (a - 0.3) * (a - 0.3);
  const Diagram bubble =
      compute_diagram(flow({growth * x - y - x * x * x, x + growth * y}, {{0, 1}}, {{-0.5, 0.5}}));
  REQUIRE(types_of(bubble) == "hopf hopf");
  CHECK(parameter_of(bubble, 0) == near(0.2999, 1e-10));
}

TEST_CASE("an epidemic threshold far below the top of the range is transcritical") {
  const State rates = {a - 1e-6 * x * y - 0.01 * x, 1e-6 * x * y - y};
  const Diagram diagram = compute_diagram(flow(rates, {{0, 1e9}}, {{0, 1e12}}));
  REQUIRE(types_of(diagram) == "transcritical");
  CHECK(parameter_of(diagram, 0) == relatively(1e4, 1e-7));
}

TEST_CASE("a slightly broken crossing is two folds, not a branch point") {
  const Diagram diagram = compute_diagram(flow({x * (a - x) - 1e-9}, {{-1, 1}}, {{-2, 2}}));
  REQUIRE(types_of(diagram) == "fold fold");
  CHECK(parameter_of(diagram, 1) == relatively(2 * std::sqrt(1e-9), 1e-7));
}

TEST_CASE("a neutral saddle is no Hopf point") {
  const Diagram diagram = compute_diagram(flow({y, x + a * y}, {{-1, 1}}, {{-1, 1}}));
  CHECK(types_of(diagram).empty());
  CHECK(diagram.branches.size() == 1);
  CHECK(types_of(compute_diagram(map({2 * x, a * y}, {{0.1, 0.9}}, {{-1, 1}}))).empty());
}

TEST_CASE("the Hopf coefficient is that of the planar formula") {
  // Guckenheimer and Holmes's r' = c r^3 for f = x^2 + x y - x^3 and g = 2 x^2 + y^2.
  const double omega = 3;
  const double c = -6.0 / 16 + (1 * 2 - 2 * 4) / (16 * omega);
  const State rates = {a * x - omega * y + x * x + x * y - x * x * x,
                       omega * x + a * y + 2 * x * x + y * y};
  const Diagram diagram = compute_diagram(flow(rates, {{-0.1, 0.2}}, {{-0.1, 0.1}, {-0.5, 0.01}}));
  REQUIRE(types_of(diagram) == "hopf");
  CHECK(diagram.points[0].coefficient == relatively(2 * c / omega, 1e-9));
  CHECK(diagram.points[0].criticality == Criticality::supercritical);
}

TEST_CASE("Lorenz's system has a pitchfork and two subcritical Hopf points") {
  const State rates = {10 * (y - x), x * (a - z) - y, x * y - 8.0 / 3 * z};
  const Diagram diagram = compute_diagram(flow(rates, {{0, 30}}, {{-50, 50}}));
  REQUIRE(types_of(diagram) == "pitchfork hopf hopf");
  CHECK(diagram.points[0].coefficient == relatively(-10 / (2 * 11 * 8.0 / 3), 1e-9));
  CHECK(parameter_of(diagram, 2) == near(470.0 / 19, 1e-10));
  CHECK(diagram.points[2].criticality == Criticality::subcritical);
}

TEST_CASE("the Neimark-Sacker coefficient is that of the normal form") {
  const auto rotation = [](double angle) {
    const Expr gain = a + 0.3 * (x * x + y * y);
    return compute_diagram(map({gain * (std::cos(angle) * x - std::sin(angle) * y),
                                gain * (std::sin(angle) * x + std::cos(angle) * y)},
                               {{0.5, 2}}, {{-1, 1}, {-3, 2}}));
  };
  const Diagram plain = rotation(1);
  REQUIRE(types_of(plain) == "neimark-sacker");
  CHECK(plain.points[0].coefficient == relatively(0.6, 1e-9));
  CHECK(plain.points[0].criticality == Criticality::subcritical);
  CHECK(rotation(std::acos(0.0)).points.at(0).criticality == Criticality::degenerate);

  // Kuznetsov's worked example gives -2, for an eigenvector whose length squared is 2.
  const Diagram delayed = compute_diagram(map({a * x * (1 - y), x}, {{1.5, 3}}, {{0.1, 1}}));
  REQUIRE(types_of(delayed) == "neimark-sacker");
  CHECK(delayed.points[0].coefficient == relatively(-1, 1e-9));
}

TEST_CASE("the logistic map's cascade") {
  const Diagram diagram = compute_diagram(map({a * x * (1 - x)}, {{2.5, 4}}, {{0, 1}}, 16));
  REQUIRE(types_of(diagram) == "flip flip flip flip flip");
  const std::array flips = {3.0, 1 + std::sqrt(6.0), 3.5440903596, 3.5644072661, 3.5687594195};
  for (std::size_t k = 0; k < flips.size(); ++k) {
    const Bifurcation& point = diagram.points[k];
    CHECK(point.at.period() == 1 << k);
    CHECK(parameter_of(diagram, k) == near(flips[k], 2e-11));
    // The coefficient is -1/6 of the Schwarzian derivative, which has a chain rule.
    double expected = 0;
    double slope = 1;
    for (const auto& state : point.at.states) {
      expected += std::pow(slope / (1 - 2 * state[0]), 2);
      slope *= point.at.parameters[0] * (1 - 2 * state[0]);
    }
    CHECK(point.coefficient == relatively(expected, 1e-7));
    CHECK(point.criticality == Criticality::supercritical);
  }
  REQUIRE(diagram.branches.size() == 6);
  CHECK(diagram.branches[5].ends == std::array{End::joins, End::range});
}

TEST_CASE("cycles are followed even if they are born outside the range") {
  const Diagram diagram = compute_diagram(map({a * x * (1 - x)}, {{3.54, 3.55}}, {{0, 1}}, 4));
  REQUIRE(types_of(diagram) == "flip");
  CHECK(parameter_of(diagram, 0) == near(3.5440903596, 2e-11));
  CHECK(diagram.branches.size() == 4);
}

TEST_CASE("a cycle that is born at one flip and dies at another is one branch") {
  const Diagram diagram =
      compute_diagram(map({-(1.25 - a * a) * x + x * x * x}, {{-1, 1}}, {{-0.9, 0.9}}, 2));
  REQUIRE(types_of(diagram) == "flip flip");
  REQUIRE(diagram.branches.size() == 2);
  CHECK(diagram.branches[1].ends == std::array{End::joins, End::joins});
}

TEST_CASE("degenerate points are called degenerate") {
  const auto check = [](const State& rates, const std::string& type) {
    CAPTURE(type);
    const Diagram diagram = compute_diagram(flow(rates, {{-1, 1}}, {{-0.9, 0.9}}));
    REQUIRE(types_of(diagram) == type);
    CHECK(diagram.points[0].criticality == Criticality::degenerate);
    CHECK(parameter_of(diagram, 0) == near(0, 1e-7));
    return diagram.branches.size();
  };
  CHECK(check({a * x - pow(x, 5)}, "branch-point") == 2);
  CHECK(check({a - x * x * x}, "fold") == 1);
  CHECK(check({a - pow(x, 4)}, "fold") == 1);
  CHECK(check({a * x}, "branch-point") == 2);
  CHECK(check({x * (x - a * a)}, "branch-point") >= 2);  // The parabola may come in halves.
  CHECK(check({a * x - y, x + a * y}, "hopf") == 1);
  CHECK(check({y, a - x * x}, "fold") == 1);
  // A double eigenvalue: both axes and both diagonals branch off at once.
  CHECK(check({x * (a - x * x - 2 * y * y), y * (a - y * y - 2 * x * x)}, "branch-point") == 5);
}

TEST_CASE("a centre that persists hides no other point, and is none itself") {
  const State rates = {x * (1 + a - y), y * (x - 1), z * (a - 0.5 - z)};
  const Diagram diagram = compute_diagram(flow(rates, {{0, 1}}, {{0.5, 3}, {0.5, 3}, {-1, 1}}));
  CHECK(types_of(diagram) == "transcritical");
}

TEST_CASE("a pair that turns real on the unit circle is no Neimark-Sacker point") {
  const State nicholson_bailey = {a * x * exp(-y), x * (1 - exp(-y))};
  CHECK(types_of(compute_diagram(map(nicholson_bailey, {{0.5, 3}}, {{0, 14}}))) ==
        "branch-point branch-point");
}

TEST_CASE("a huge eigenvalue neither hides a point nor makes one") {
  const State rates = {-(exp(60 * a) * x), y * (a - 0.9 - y), -z};
  const Diagram diagram = compute_diagram(flow(rates, {{0, 1}}, {{-1, 1}}));
  REQUIRE(types_of(diagram) == "transcritical");
  CHECK(parameter_of(diagram, 0) == near(0.9, 1e-10));
}

TEST_CASE("a branch is kept up to where its equations end") {
  const Diagram diagram = compute_diagram(flow({sqrt(a) + 1 - x}, {{-1, 1}}, {{0, 3}}));
  REQUIRE(diagram.branches.size() == 1);
  CHECK(diagram.branches[0].ends == std::array{End::undefined, End::range});
  CHECK(diagram.branches[0].nodes[0].parameters[0] == near(0, 1e-8));

  const Diagram edge = compute_diagram(flow({x * (a - sqrt(x))}, {{0.5, 1}}, {{0, 3}}));
  REQUIRE(edge.branches.size() == 2);
  for (const Branch& branch : edge.branches) CHECK(branch.ends[1] == End::range);
}

TEST_CASE("a branch that runs into 0/0 ends there, with no bifurcation") {
  const State rates = {x * (1 - x) - a * x * y / (x + y), y * (x / (x + y) - 0.5)};
  for (const double high : {3.0, 4.0}) {
    const Diagram diagram = compute_diagram(flow(rates, {{0.1, high}}, {{0, 2}}));
    REQUIRE(types_of(diagram) == "hopf");
    CHECK(parameter_of(diagram, 0) == near(5.0 / 3, 1e-10));
    CHECK(std::ranges::count_if(diagram.branches, [](const Branch& branch) {
            return branch.ends[1] == End::undefined &&
                   std::abs(branch.nodes.back().parameters[0] - 2) < 1e-6;
          }) == 1);
  }
}

TEST_CASE("a branch that nears a singular boundary gains no points") {
  for (const double low : {0.01, 0.001}) {
    const State gompertz = {a * x * log(5 / x) - 0.5 * x};
    CHECK(types_of(compute_diagram(flow(gompertz, {{low, 5}}, {{0, 10}}))).empty());
  }
  const State mixing = {2 * x - 1 - a * log(x / (1 - x))};  // Its slope passes 1e200.
  CHECK(types_of(compute_diagram(flow(mixing, {{0.001, 1}}, {{0, 1}}))) == "pitchfork");
  const Diagram root = compute_diagram(flow({x * (1 - pow(x, 0.5)) - a * x}, {{0, 2}}, {{0, 2}}));
  REQUIRE(types_of(root) == "branch-point");
  CHECK(parameter_of(root, 0) == near(1, 1e-10));
}

TEST_CASE("a branch that sinks towards the end of a domain is one line, accurate throughout") {
  const auto check = [](const Expr& rate, Range range, double (*exact)(double), double least) {
    const Diagram diagram = compute_diagram(flow({rate}, {range}, {{0, 30}}));
    REQUIRE(diagram.branches.size() == 1);
    const Branch& branch = diagram.branches[0];
    CHECK(branch.ends == std::array{End::range, End::range});
    CHECK(branch.nodes[0].states[0][0] < least);
    for (std::size_t k = 0; k < branch.nodes.size(); ++k) {
      const Solution& node = branch.nodes[k];
      REQUIRE(node.states[0][0] == relatively(exact(node.parameters[0]), 1e-6));
      REQUIRE(branch.stability[k] == Stability::stable);
    }
  };
  check(
      a * x * log(5 / x) - 0.5 * x, {0.002, 5}, [](double p) { return 5 * std::exp(-0.5 / p); },
      1e-107);
  check(
      a * pow(x, 2.0 / 3) - x, {0, 3}, [](double p) { return p * p * p; }, 1e-15);
}

TEST_CASE("a flat branch has no fold beside its branch point, unless it does turn") {
  for (const int power : {3, 4, 5, 6, 8}) {
    CAPTURE(power);
    const Diagram flat =
        compute_diagram(map({a * x / (1 + pow(x, power))}, {{0.5, 1.2}}, {{0, 5}}));
    REQUIRE(types_of(flat) == "branch-point");
    CHECK(parameter_of(flat, 0) == near(1, 1e-10));
  }
  const Diagram turns =
      compute_diagram(flow({x * (a + 2e-4 * x * x - pow(x, 4))}, {{-1, 1}}, {{0, 2}}));
  REQUIRE(types_of(turns) == "fold pitchfork");
  CHECK(parameter_of(turns, 0) == relatively(-1e-8, 1e-4));
}

TEST_CASE("poles and corners are passed, and are no bifurcations") {
  const Diagram pole = compute_diagram(flow({x / (a - 0.3)}, {{0, 1}}, {{-1, 1}}));
  CHECK(types_of(pole).empty());
  CHECK(pole.branches.size() == 1);
  const Diagram corner = compute_diagram(flow({a - abs(x)}, {{-1, 1}}, {{-2, 2}}));
  CHECK(types_of(corner).empty());
  REQUIRE(corner.branches.size() == 1);
  CHECK(corner.branches[0].ends == std::array{End::range, End::range});
}

}  // namespace
}  // namespace bifsweep::testing
