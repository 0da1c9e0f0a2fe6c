#include <cmath>

#include "tests/engine/continuation/problems.hpp"

namespace bifsweep::testing {
namespace {

using namespace continuation;

TEST_CASE("a cusp is where the fold curve turns") {
  const Diagram diagram =
      compute_diagram(flow({a + b * x - x * x * x}, {{-1, 1}, {-1, 1}}, {{-2, 2}}));
  REQUIRE(types_of(diagram) == "cusp");
  CHECK(diagram.points[0].at.parameters == std::vector<double>{0, 0});
  CHECK(diagram.points[0].coefficient == near(-1, 1e-9));
  REQUIRE(diagram.curves.size() == 1);
  for (const Solution& node : diagram.curves[0].nodes) {
    CHECK(27 * std::pow(node.parameters[0], 2) == near(4 * std::pow(node.parameters[1], 3), 1e-9));
  }
}

TEST_CASE("a Hopf curve ends on the fold curve at a Bogdanov-Takens point") {
  const State rates = {y, a + b * x + x * x - x * y};
  const std::vector<Range> plane = {{-1, 1}, {-1, 1.5}};
  const Diagram diagram = compute_diagram(flow(rates, plane, {{-2, 2}}));
  REQUIRE(types_of(diagram) == "bogdanov-takens");
  CHECK(diagram.points[0].at.parameters == std::vector<double>{0, 0});
  CHECK(diagram.points[0].coefficient == near(-1, 1e-8));
  REQUIRE(diagram.curves.size() == 2);
  const auto hopf = std::ranges::find(diagram.curves, Type::hopf, &BifurcationCurve::type);
  REQUIRE(hopf != diagram.curves.end());
  CHECK(std::ranges::count(hopf->ends, End::bogdanov_takens) == 1);
  for (const Solution& node : hopf->nodes) {
    CHECK(node.parameters[0] == near(0, 1e-9));
    CHECK(node.parameters[1] < 1e-9);
  }

  const double h = 0.1;
  const Diagram euler = compute_diagram(map(State{x, y} + h * rates, plane, {{-2, 2}}));
  REQUIRE(types_of(euler) == "bogdanov-takens");
  CHECK(euler.points[0].coefficient == relatively(h * h * (-h - 2 * h * h), 1e-7));
}

TEST_CASE("Henon's map has fold and flip curves of known shape") {
  const Diagram diagram =
      compute_diagram(map({1 - a * x * x + y, b * x}, {{-0.5, 2}, {-0.5, 0.5}}, {{-10, 10}}, 2));
  REQUIRE(diagram.curves.size() == 3);
  for (const BifurcationCurve& curve : diagram.curves) {
    for (const Solution& node : curve.nodes) {
      const double below = std::pow(1 - node.parameters[1], 2);
      const double above = std::pow(1 + node.parameters[1], 2);
      const double flip = node.period() == 1 ? 3 * below / 4 : below + above / 4;
      CHECK(node.parameters[0] == near(curve.type == Type::fold ? -below / 4 : flip, 1e-9));
    }
  }
}

TEST_CASE("a curve of 2-cycles ends where they merge, which is no Bogdanov-Takens point") {
  const Diagram diagram = compute_diagram(
      map({y, a - b * x - y * y + 0.3 * x * y}, {{3, 4.5}, {1, 1.6}}, {{-2, 3}}, 2));
  CHECK(types_of(diagram).find("bogdanov-takens") == std::string::npos);
  CHECK(types_of(diagram).find("resonance-1:2") != std::string::npos);
  for (const End end : {End::joins, End::resonance}) {
    CHECK(std::ranges::any_of(diagram.curves, [&](const BifurcationCurve& curve) {
      return curve.type == Type::neimark_sacker && std::ranges::count(curve.ends, end) == 1;
    }));
  }
}

TEST_CASE("branch points are followed only where they persist") {
  const std::vector<Range> plane = {{-2, 2}, {-2, 2}};
  const Diagram ring = compute_diagram(flow({x * (1 - a * a - b * b - x)}, plane, {{0, 2}}));
  REQUIRE(ring.curves.size() == 1);
  CHECK(ring.curves[0].type == Type::transcritical);
  CHECK(ring.curves[0].ends[0] == End::closed);
  for (const Solution& node : ring.curves[0].nodes) {
    CHECK(std::hypot(node.parameters[0], node.parameters[1]) == near(1, 1e-9));
  }
  const Diagram broken = compute_diagram(flow({x * (a - x) - b}, {{-1, 1}, {0, 1}}, {{-2, 2}}));
  REQUIRE(broken.curves.size() == 1);
  CHECK(broken.curves[0].type == Type::fold);
}

TEST_CASE("a curve of branch points is of pitchforks only if they have a cubic term") {
  const auto type_of = [](const Expr& rate) {
    const Diagram diagram = compute_diagram(flow({rate}, {{-1, 1}, {-0.5, 0.5}}, {{-0.9, 0.9}}));
    REQUIRE(diagram.curves.size() == 1);
    return diagram.curves[0].type;
  };
  CHECK(type_of(x * (a - b - x * x)) == Type::pitchfork);
  CHECK(type_of(x * (a - b)) == Type::branch_point);
}

}  // namespace
}  // namespace bifsweep::testing
