// Lines that can be told apart, and labels that hide nothing.

#include "tests/tools/plots/figures.hpp"
#include "tools/plot/data/tracks.hpp"
#include "tools/plot/drawing/notes.hpp"
#include "tools/plot/drawing/overlaps.hpp"

namespace bifsweep::plot {

using namespace testing;

TEST_CASE("figures: branches on a boundary have their own name and colour") {
  const auto check = [](const Panel& panel) {
    for (const auto [capacity, n] : points_of(panel, "p = 0, unstable"))
      CHECK(n == near(capacity, 1e-8));
    for (const auto [capacity, n] : points_of(panel, "n = p = 0, unstable"))
      CHECK(std::abs(n) < 1e-8);
    for (const auto [capacity, n] : points_of(panel, "unstable")) CHECK(n == near(1, 0.06));
    std::set<Colour> colours;
    for (const char* label : {"unstable", "p = 0, unstable", "n = p = 0, unstable"})
      colours.insert(curve_named(panel, label)->style.colour);
    CHECK(colours.size() == 3);
  };
  const std::string job = " --model own.ode --scheme ode --box n=0:12,p=0:12 --vary K=0.5:10";
  check(branch_diagram(computed("continue" + job, {}, prey_model)).panels.at(0));
  check(fixed_point_plot(computed("run" + job + ":100 --compute fixed-points", {}, prey_model))
            .panels.at(0));
}

TEST_CASE("figures: bifurcation curves on a boundary are named by it") {
  // Euler's multipliers are 1 - r dt at (1, 0), and 1 - d dt at the origin.
  const Source source = computed(
      "continue --model own.ode --scheme euler --box x=0:2,y=0:2 --vary dt=0.1:1.5 --vary b=3:6",
      {}, predator_model);
  const Panel panel = branch_diagram(source).panels.at(0);
  for (const auto [dt, b] : points_of(panel, "flip on a boundary"))
    CHECK(std::min(std::abs(dt - 1), std::abs(dt - 2.0 / 3)) < 1e-8);
  for (const auto& [text, dt] : {std::pair("y = 0", 2.0 / 3), std::pair("x = y = 0", 1.0)}) {
    const auto note = std::ranges::find(panel.notes, text, &Note::text);
    REQUIRE(note != panel.notes.end());
    CHECK(note->at.x == near(dt, 1e-8));
  }
}

TEST_CASE("figures: a steep branch is one line, and a jump is none") {
  const auto track_count = [](double (*value)(double)) {
    std::vector<double> states;
    for (int k = 0; k < 50; ++k) states.push_back(value(k));
    return link_points(states, spread_indices(50, 50), 1, 1).size();
  };
  CHECK(track_count([](double k) { return 1 / (k + 1); }) == 1);
  CHECK(track_count([](double k) { return 1 / (50 - k); }) == 1);
  CHECK(track_count([](double k) { return k < 25 ? k : k + 50; }) == 2);
}

TEST_CASE("figures: a dashed line is not drawn along another, but across it") {
  const Scale unit;
  const Projection projection{unit, unit, {{0, 400}, {0, 400}}};
  Overlaps overlaps(projection);
  const auto drawn_length = [&](const Line& line) {
    double length = 0;
    for (const Line& part : overlaps.new_parts({line})) {
      for (std::size_t k = 1; k < part.size(); ++k) length += distance(part[k - 1], part[k]);
    }
    return length;
  };
  CHECK(drawn_length({{0, 0.5}, {0.6, 0.5}, {0.1, 0.5}}) == near(0.6, 1e-9));
  CHECK(drawn_length({{0.203, 0.5}, {1, 0.5}}) == near(0.4, 0.03));
  CHECK(drawn_length({{0.3, 0}, {0.3, 1}}) == near(1, 1e-9));
}

TEST_CASE("figures: a label moves off lines and shading, or is left out") {
  Panel panel{.notes = {{{0.5, 0.5}, "transcritical"}}};
  const Projection projection{panel.x, panel.y, {{0, 400}, {0, 400}}};
  panel.curves.push_back({"", {}, {{0, 0.5}, {1, 0.5}, gap, {0, 0.46}, {1, 0.46}}});
  Raster raster{400, 400, std::vector(160'000, white)};
  std::fill(raster.pixels.begin() + 400 * 200L, raster.pixels.end(), black);
  const std::vector<PlacedNote> placed = place_notes(panel, projection, raster);
  REQUIRE(placed.size() == 1);
  CHECK(placed[0].box.y.high < 0.46 * 400);
  CHECK(placed[0].leader.size() == 2);
  std::ranges::fill(raster.pixels, black);
  CHECK(place_notes(panel, projection, raster).empty());
}

}  // namespace bifsweep::plot
