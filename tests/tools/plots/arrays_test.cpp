// Arrays of variables, in pictures and in `show`.

#include <sstream>

#include "models/text.hpp"
#include "tests/support/text.hpp"
#include "tests/tools/plots/figures.hpp"

namespace bifsweep::plot {

using namespace testing;

namespace {

/// u_j = j exp(-k t), and v_j = 1.
constexpr const char* fading_model =
    "par k=1\nu[1..40]' = -k*u[j]\nv[0..9]' = 1 - v[j]\nu[1..40](0)=[j]\ninit v[0..9]=1\n";
constexpr const char* fading_run = "run --model own.ode --set dt=0.01 --transient 0 --keep 201 ";

}  // namespace

TEST_CASE("figures: a space-time plot colours every member at every time") {
  const Source source = computed(std::string(fading_run) + "--compute orbit",
                                 {.colour = {.limits = Range{0, 40}}}, fading_model);
  const Painting painting(space_time_plot(source).panels.at(0));
  for (const double j : {1, 17, 40}) {
    for (const double t : {0.1, 1.5})
      CHECK(painting.at(j, t) == sequential_colour(j * std::exp(-t) / 40));
  }
}

TEST_CASE("figures: profiles are at round times, or at round values of an axis") {
  const std::string job = std::string(fading_run) + "--compute orbit";
  const Figure figure = profile_plot(computed(job, {}, fading_model));
  REQUIRE(figure.panels.size() == 2);
  CHECK(points_of(figure.panels[0], "t = 1.5").size() == 40);
  for (const auto [j, u] : points_of(figure.panels[0], "t = 1.5"))
    CHECK(u == near(j * std::exp(-1.5), 1e-8));
  CHECK(points_of(figure.panels[1], "t = 2").front().x == 0);
  const Figure swept =
      profile_plot(computed(job + " --vary k=1:0:11", {.variables = {"u"}}, fading_model));
  for (const auto [j, u] : points_of(swept.panels.at(0), "k = 0.4"))
    CHECK(u == near(j * std::exp(-0.8), 1e-8));
}

TEST_CASE("figures: an array gets a space-time plot, and a `show` that fits a terminal") {
  const Sandbox box;
  box.write("own.ode", fading_model);
  box.succeed(std::string(fading_run) + "--scheme euler --compute orbit,fixed-points --box " +
              "u1=-1:1 -o a.h5");
  CHECK(has(box.succeed("plot a.h5 -o a.svg").err, "--var v"));
  CHECK(has(box.read("a.svg"), "index"));
  box.succeed("plot a.h5 --var u3,v0 -o a.svg");
  CHECK(has(box.read("a.svg"), "u3, v0"));
  CHECK(has(box.run("plot a.h5 --var w -o a.svg").err, "no array 'w'; it has u, v"));

  const std::string shown = box.succeed("show a.h5").out;
  for (const char* text : {"set = v[0..9]=1", "set = u1=1, ..., u40=40",
                           "box = u[2..40]=", "0.134 to 5.359 ▁", "all 1", "leading eigenvalue"})
    CHECK_MESSAGE(has(shown, text), shown);
  std::istringstream lines(shown);
  std::size_t count = 0;
  for (std::string line; std::getline(lines, line); ++count)
    CHECK((line.starts_with("Note") || character_count(line) <= 80));
  CHECK(count < 80);
}

}  // namespace bifsweep::plot
