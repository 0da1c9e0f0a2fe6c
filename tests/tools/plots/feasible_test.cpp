// Points with a negative population, which are left out unless asked for.

#include "tests/support/text.hpp"
#include "tests/tools/plots/figures.hpp"

namespace bifsweep::plot {

using namespace testing;

namespace {

double lowest_height(const Figure& figure) {
  double lowest = infinity;
  for (const Curve& curve : figure.panels.at(0).curves) {
    for (const Point& point : curve.points) lowest = std::fmin(lowest, point.y);
  }
  return lowest;
}

}  // namespace

// The predator's equilibrium is p = 2 (1 - 1/K), which is -2 at K = 0.5.
TEST_CASE(
    "figures: a branch ends where a population turns negative, unless the rest is asked for") {
  for (const bool is_asked : {false, true}) {
    const Source source = computed("continue --model own.ode --scheme ode --vary K=0.5:2",
                                   {.variables = {"p"}, .shows_infeasible = is_asked}, prey_model);
    CHECK(std::abs(lowest_height(branch_diagram(source)) - (is_asked ? -2 : 0)) < 1e-8);
    CHECK(source.remarks().empty() == is_asked);
  }
}

}  // namespace bifsweep::plot
