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

TEST_CASE("figures: fixed points with a negative population are left out, unless asked for") {
  const Sandbox box;
  box.write("own.ode", prey_model);
  const std::string run = "run --model own.ode --scheme ode --compute fixed-points ";
  box.succeed(run + "--vary K=0.5:2:31 -o line.h5");
  box.succeed(run + "--set K=0.5 -o cell.h5");
  for (const bool is_asked : {false, true}) {
    const Source line(box.path("line.h5"), {.variables = {"p"}, .shows_infeasible = is_asked});
    CHECK(std::abs(lowest_height(fixed_point_plot(line)) - (is_asked ? -2 : 0)) < 1e-6);
    const Source cell(box.path("cell.h5"),
                      {.shows_infeasible = is_asked, .nullclines = Nullclines::none});
    CHECK(std::abs(lowest_height(phase_portrait(cell, nullptr)) - (is_asked ? -2 : 0)) < 1e-8);
  }
  CHECK(has(box.succeed("plot line.h5 -o a.svg").err, "--infeasible"));
  CHECK(has(box.succeed("show cell.h5").out, "1 point with a negative population left out"));
  CHECK(has(box.succeed("show cell.h5 --infeasible").out, "-2  unstable, infeasible"));
}

}  // namespace bifsweep::plot
