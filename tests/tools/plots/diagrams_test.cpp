// Diagrams against one axis: rows, starts, and branches from few cells.

#include <numbers>

#include "tests/support/text.hpp"
#include "tests/tools/plots/figures.hpp"

namespace bifsweep::plot {

using namespace testing;

namespace {

constexpr const char* switch_model = "par mu=0\nx' = mu + x - x^3\n";

/// The darkest colour within a pixel of a place.
Colour darkest_near(const Painting& painting, double x, double y) {
  const auto sum = [](Colour colour) {
    return (colour >> 16) + (colour >> 8 & 0xff) + (colour & 0xff);
  };
  const double pixel = painting.canvas.y.range.width() / 400;
  const std::vector colours{painting.at(x, y - pixel), painting.at(x, y),
                            painting.at(x, y + pixel)};
  return *std::ranges::min_element(colours, {}, sum);
}

}  // namespace

TEST_CASE("figures: variables go in rows above the largest exponent") {
  // Below a = 0.3675 Henon's map rests where a x^2 + 0.7 x = 1, with y = 0.3 x.
  const Source source = computed("run --model henon --vary a=0.1:0.3:120 --compute orbit,lyapunov",
                                 {.variables = {"x", "y"}});
  const Figure figure = orbit_diagram_with_exponent(source);
  REQUIRE(figure.panels.size() == 3);
  CHECK(figure.stack.size() == 3);
  const auto rest = [](double a) { return (std::sqrt(0.49 + 4 * a) - 0.7) / (2 * a); };
  CHECK(darkest_near(Painting(figure.panels[0]), 0.2, rest(0.2)) != white);
  CHECK(darkest_near(Painting(figure.panels[1]), 0.2, 0.3 * rest(0.2)) != white);
  for (const auto [a, exponent] : figure.panels[2].curves.back().points) {
    CHECK(exponent == near(std::log(a * rest(a) + std::hypot(a * rest(a), std::sqrt(0.3))), 1e-3));
  }
  for (const Panel& panel : figure.panels) CHECK(panel.x.range.low == figure.panels[0].x.range.low);
}

TEST_CASE("figures: an exponent far below the others gets its own row") {
  const Source source = computed(
      "run --model own.ode --scheme rk4 --set dt=0.001 --vary a=0.1:1:3 --compute lyapunov", {},
      "par a=1\nx' = -a*x\ny' = -136*y\ninit x=1,y=1\n");
  const Figure figure = lyapunov_plot(source);
  REQUIRE(figure.panels.size() == 2);
  CHECK(figure.panels[0].y.range.width() < 2);
  CHECK(figure.panels[1].y.range.contains(-136));
}

TEST_CASE("figures: coexisting attractors have the colours of their starts") {
  const Source source = computed(
      "run --model own.ode --vary mu=-1:1:110 --vary x=2,-2 --transient 9000 --compute orbit", {},
      switch_model);
  const Painting painting(orbit_diagram(source).panels.at(0));
  const auto blueness = [&](double x) {
    const Colour colour = darkest_near(painting, x * x * x - x, x);
    REQUIRE(colour != white);
    return static_cast<int>(colour & 0xff) - static_cast<int>(colour >> 16);
  };
  CHECK(blueness(-1) > 60);
  CHECK(blueness(1) < -60);
  CHECK(std::abs(blueness(1.25)) < 20);
  // No line joins the two sides of the jump at a fold.
  for (double mu = -0.5; mu < 0.5; mu += 0.002) CHECK(painting.at(mu, 0) == white);
}

TEST_CASE("figures: a steep branch from few cells has no gaps") {
  const Source source = computed("run --model own.ode --vary a=-1:1:110 --compute orbit", {},
                                 "par a=0\nx' = tanh(20*a) - x\n");
  const Painting painting(orbit_diagram(source).panels.at(0));
  const auto& pixels = painting.raster.pixels;
  for (double x = -0.99; x < 0.99; x += 0.004) {
    const auto row = pixels.begin() + 400 * std::lround(400 * painting.canvas.y.fraction(x));
    CHECK(std::count(row, row + 400, white) < 400);
  }
}

TEST_CASE("figures: the default picture fits the study") {
  const Sandbox box;
  box.write("switch.ode", switch_model);
  const std::pair<const char*, std::vector<const char*>> cases[] = {
      {"ricker --vary r=1.5:3:20 --compute orbit,lyapunov", {"largest Lyapunov", "<image"}},
      {"switch.ode --vary mu=-1:1:20 --vary x=-2:2:21 --compute orbit", {"x(0), averaged"}},
      {"switch.ode --vary mu=-1:1:9 --vary x=-2:2:200 --compute orbit", {"went negative"}}};
  for (const auto& [job, texts] : cases) {
    box.succeed("run --force -o a.h5 --model " + std::string(job));
    box.succeed("plot a.h5 -o a.svg");
    for (const std::string text : texts) CHECK_MESSAGE(has(box.read("a.svg"), text), text);
  }
}

TEST_CASE("figures: long steps are dots in a phase portrait, and short ones a line") {
  const auto orbit_of = [](const std::string& settings, const Request& request = {}) {
    const Source source = computed("run --model own.ode --scheme euler --compute orbit " + settings,
                                   request, predator_model);
    const Panel panel = phase_portrait(source, nullptr).panels.at(0);
    return *std::ranges::find(panel.curves, blue,
                              [](const Curve& curve) { return curve.style.colour; });
  };
  for (const std::string dt : {"0.68", "0.75", "0.9"})
    CHECK(orbit_of("--set dt=" + dt).style.dash == Dash::none);
  CHECK(orbit_of("--set dt=0.9", {.style = OrbitStyle::lines}).style.dash == Dash::solid);
  const std::string spiral = "--set dt=0.02,x=0.2 --transient 0 --keep 400";
  CHECK(orbit_of(spiral).style.dash == Dash::solid);
  CHECK(orbit_of(spiral, {.style = OrbitStyle::dots}).style.dash == Dash::none);

  const Source cycle = computed("run --model henon --set a=0.5 --keep 9000 --compute orbit");
  CHECK(points_of(phase_portrait(cycle, nullptr).panels.at(0), "").size() == 2);
}

TEST_CASE("figures: a rotation is drawn within one turn") {
  const Source source =
      computed("run --model own.ode --keep 500 --compute orbit", {.nullclines = Nullclines::none},
               "th' = 1\nv' = cos(th)\n#: angle th\n");
  const Panel panel = phase_portrait(source, nullptr).panels.at(0);
  CHECK(panel.x.range.high < 6.6);
  for (const auto [angle, v] : points_of(panel, "")) CHECK(std::abs(v - std::sin(angle)) < 1e-6);
  const std::vector<Point>& line = curve_named(panel, "")->points;
  for (std::size_t k = 1; k < line.size(); ++k) CHECK(!(line[k].x < line[k - 1].x));
}

TEST_CASE("figures: extremes, means and turns of a circle of radius sqrt(mu)") {
  constexpr const char* model =
      "par mu=1, w=2\nx' = (x-3)*(mu - (x-3)^2 - y^2) - w*y\ny' = y*(mu - (x-3)^2 - y^2) + "
      "w*(x-3)\ninit x=4\n";
  const Sandbox box;
  box.write("own.ode", model);
  const std::string run = "run --model own.ode --scheme ode --vary mu=0.5:2:9 --compute ";
  box.succeed(run + "extremes -o line.h5");
  const auto panel_of = [&](const std::string& file, const Request& request) {
    const Source source(box.path(file), request);
    return extremes_plot(source).panels.at(0);
  };
  const Panel extremes = panel_of("line.h5", {.kind = "extremes"});
  CHECK(points_of(extremes, "minimum and maximum").size() == 18);
  for (const auto [mu, x] : points_of(extremes, "minimum and maximum"))
    CHECK(std::abs(x - 3) == near(std::sqrt(mu), 1e-6));
  for (const auto [mu, x] : points_of(extremes, "mean")) CHECK(x == near(3, 1e-3));
  for (const auto [mu, y] :
       points_of(panel_of("line.h5", {.kind = "minimum", .variables = {"y"}}), ""))
    CHECK(y == near(-std::sqrt(mu), 1e-6));
  for (const auto [mu, time] : points_of(panel_of("line.h5", {.kind = "turn-time"}), ""))
    CHECK(time == near(std::numbers::pi, 1e-6));
  box.succeed("plot line.h5 -o a.svg");
  CHECK(has(box.read("a.svg"), "minimum and maximum"));

  box.succeed(run + "extremes --vary w=1:2:9 -o plane.h5");
  const Source plane(box.path("plane.h5"), {.kind = "extremes", .colour = {.limits = Range{0, 7}}});
  CHECK(Painting(extremes_plot(plane).panels.at(0)).at(2, 1.5) ==
        sequential_colour(2 * std::sqrt(2) / 7));

  box.succeed(run + "orbit --record minima:y --keep 2 -o minima.h5");
  CHECK(orbit_diagram({box.path("minima.h5"), {}}).panels.at(0).y.label == "minima of y");
}

}  // namespace bifsweep::plot
