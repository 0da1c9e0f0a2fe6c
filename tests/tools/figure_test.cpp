// What the figures hold, against closed forms, before gnuplot sees them.

#include <algorithm>
#include <cmath>

#include "tests/tools/plots/figures.hpp"
#include "tools/plot/data/contours.hpp"
#include "tools/plot/data/limits.hpp"
#include "tools/plot/drawing/clipping.hpp"
#include "tools/plot/kinds/kinds.hpp"

namespace bifsweep::plot {

using namespace testing;

TEST_CASE("an orbit diagram has dark branches, lighter chaos and nothing between") {
  const Source source = computed("run --model logistic_map --vary r=2.5:4.2:20000 --compute orbit");
  const Panel panel = orbit_diagram(source).panels.at(0);
  CHECK(panel.y.range.high < 1.1);
  const Painting painting(panel);
  CHECK(painting.lightness(2.7, 1 - 1 / 2.7) < 80);
  CHECK(painting.lightness(3.3, (4.3 + std::sqrt(0.3 * 4.3)) / 6.6) < 80);
  CHECK(painting.at(3.3, 1 - 1 / 3.3) == white);
  CHECK(painting.lightness(3.99, 0.4) > 100);
  CHECK(painting.lightness(3.99, 0.4) < 220);
  CHECK(painting.at(4.1, 0.5) != white);
}

TEST_CASE("a map puts each cell in its place, whatever the order, direction and spacing of axes") {
  // Euler's multiplier is 1 + r dt: negative beyond -r dt = 1, and divergent beyond 2.
  const std::string job =
      "run --model exponential --scheme euler --compute orbit --keep 1 --vary dt=10:0.1:300:log "
      "--vary r=-4:-1:200";
  for (const bool is_turned : {false, true}) {
    const Source source = computed(job, is_turned ? Request{.axes = {"r", "dt"}} : Request{});
    const Painting painting(outcome_map(source).panels.at(0));
    CHECK((is_turned ? painting.canvas.y : painting.canvas.x).is_log);
    for (const double r : {-3.5, -1.5}) {
      const auto at = [&](double dt) {
        return is_turned ? painting.at(r, dt) : painting.at(dt, r);
      };
      CHECK(at(-0.95 / r) == blue);
      CHECK(at(-1.05 / r) == orange);
      CHECK(at(-2.2 / r) == grey);
    }
  }
}

TEST_CASE("the critical curve of the logistic under Euler is r dt = 2") {
  const Source source = computed(
      "run --model logistic --scheme euler --vary r=1:3:20 --vary dt=0.5:2.5:23 --compute "
      "consistency");
  for (const Point& point : points_of(consistency_map(source).panels.at(0), "a stability changes"))
    CHECK(point.x * point.y == near(2, 1e-9));
}

TEST_CASE("nullclines lie where the rates vanish, and not on poles") {
  for (const Nullclines whose : {Nullclines::model, Nullclines::scheme}) {
    const Source source = computed(
        "run --model beddington --scheme nsfd --box x=-9:9,y=-9:9",
        {.x = {.limits = Range{-8, 8}}, .y = {.limits = Range{-8, 8}}, .nullclines = whose});
    const Panel panel = phase_portrait(source, nullptr).panels.at(0);
    for (const auto [x, y] : points_of(panel, whose == Nullclines::model ? "x′ = 0" : "next x = x"))
      CHECK(std::min(std::abs(x), std::abs(1 + x - 2 * y)) < 1e-6);
    CHECK(points_of(panel, "stable").at(0).x == near(5.4, 1e-9));
    CHECK(points_of(panel, "saddle").at(0).x == 0);
  }
}

TEST_CASE("a closed contour is one line") {
  Field field;
  for (int k = -10; k <= 10; ++k) field.x.push_back(0.13 * k);
  field.y = field.x;
  for (const double x : field.x) {
    for (const double y : field.y) field.values.push_back(x * x + y * y - 1);
  }
  const std::vector<Point> line = zero_contours(field);
  REQUIRE(line.size() > 40);
  CHECK(line.front().x == line[line.size() - 2].x);
  for (std::size_t k = 0; k + 1 < line.size(); ++k)
    CHECK(std::hypot(line[k].x, line[k].y) == near(1, 0.002));
}

TEST_CASE("fixed points are followed along an axis by their stability") {
  const Source source =
      computed("run --model harvest --scheme neds --vary r=1:4:100 --compute fixed-points");
  const Panel panel = fixed_point_plot(source).panels.at(0);
  for (const auto [r, x] : points_of(panel, "stable")) {
    if (std::abs(r - 2.2) > 0.04) CHECK(x == near(std::max(0.0, 6 * (1 - 2.2 / r)), 1e-9));
  }
}

TEST_CASE("a second run's orbits go to the panels with their own parameters") {
  const std::string job =
      "run --model exponential --vary r=-1,1 --set x=1 --transient 0 --compute orbit --scheme ";
  const Source source = computed(job + "euler");
  const Source other = computed(job + "ode");
  const Figure figure = time_series(source, &other);
  for (std::size_t k = 0; const double r : {-1, 1}) {
    for (const auto [t, x] : points_of(figure.panels.at(k++), "ode"))
      CHECK(x == near(std::exp(r * t), 1e-8));
  }
}

TEST_CASE("a cobweb's graph is the map, also of an implicit scheme") {
  const Source source =
      computed("run --model exponential --scheme backward-euler --set r=-1,dt=3 --transient 0");
  for (const auto [x, next] : points_of(cobweb(source).panels.at(0), "the map"))
    CHECK(next == near(x / 4, 1e-12));
}

TEST_CASE("a long time series keeps its extremes") {
  const Source source =
      computed("run --model logistic_map --set r=3.2 --keep 300000 --compute orbit");
  const std::vector<Point> line = points_of(time_series(source, nullptr).panels.at(0), "");
  CHECK(line.size() < 5000);
  for (std::size_t k = 1; k < line.size(); ++k) CHECK(line[k].x > line[k - 1].x);
  CHECK(std::ranges::max(line, {}, &Point::y).y == near((4.2 + std::sqrt(0.2 * 4.2)) / 6.4, 1e-12));
  CHECK(std::ranges::min(line, {}, &Point::y).y == near((4.2 - std::sqrt(0.2 * 4.2)) / 6.4, 1e-12));
}

TEST_CASE("runaway orbits do not flatten the others") {
  const Trace settled{{1, 5, 4, 4}};
  const Trace growing{{1, 1e3, 1e9, 1e27}};
  const Trace failing{{1, -2, 1e20, not_a_number}, true};
  const Trace swinging{{1, 1e8, 10, 4}};
  const OrbitScales scales = orbit_scales({}, "x", {{settled, growing}, {failing}, {swinging}}, 1);
  CHECK(scales.shared.range.contains(5));
  CHECK(scales.shared.range.width() < 10);
  CHECK(scales.own[1].range.width() < 10);
  CHECK(scales.own[2].range.contains(1e8));
  CHECK(orbit_scales({}, "x", {{growing}}, 1).shared.range.contains(1e27));
  CHECK(orbit_scales({}, "x", {{failing}}, 1).shared.range.width() < 10);
  CHECK(orbit_scales({}, "x", {{growing, landmark(1)}}, 1).shared.range.contains(1e27));
  CHECK(orbit_scales({}, "x", {{failing, landmark(50)}}, 1).shared.range.contains(50));
  std::vector<Trace> single_samples(200, {{0.5}});
  single_samples.insert(single_samples.end(), {{{0.9}}, {{-25}}, {{-1e20}}});
  CHECK(orbit_scales({}, "x", {single_samples}, 1).shared.range.width() < 1);
  CHECK(orbit_scales({}, "x", {{{{1e-3, 1, 1e6, 1e6}}}}, 1e-3).shared.range.contains(1e6));
}

TEST_CASE("a line to a far point and back is cut at the frame") {
  const Scale unit;
  const auto lines = visible_lines({{0.2, 0.5}, {0.4, 1e200}, {0.6, 0.5}, gap},
                                   {unit, unit, {{0, 100}, {0, 100}}}, 1);
  REQUIRE(lines.size() == 2);
  CHECK(lines[0].back().y == near(1, 1e-9));
  CHECK(lines[1].front().x == near(0.6, 1e-9));
  CHECK(lines[1].front().y == near(1, 1e-9));
}

TEST_CASE("ticks are distinct round numbers at any size") {
  const auto texts = [](const Scale& scale) {
    std::string all;
    for (const Tick& tick : scale.ticks(5)) all += tick.text.empty() ? "" : tick.text + " ";
    return all;
  };
  CHECK(texts({.range = {-0.3, 0.4}}) == "−0.2 0 0.2 0.4 ");
  CHECK(texts({.range = {0.99, 1}}) == "0.990 0.992 0.994 0.996 0.998 1.000 ");
  CHECK(texts({.range = {0, 5e-9}}) == "0 1×10^{−9} 2×10^{−9} 3×10^{−9} 4×10^{−9} 5×10^{−9} ");
  CHECK(texts({.range = {1e-3, 10}, .is_log = true}) == "0.001 0.01 0.1 1 10 ");
}

}  // namespace bifsweep::plot
