// Pictures for print: sizes on paper, and names set as mathematics.

#include "tests/support/text.hpp"
#include "tests/tools/plots/figures.hpp"
#include "tools/plot/drawing/layout.hpp"
#include "tools/plot/drawing/typesetting.hpp"

namespace bifsweep::plot {

using namespace testing;

TEST_CASE("figures: names become symbols, and other text stays") {
  const Typesetter typesetter({"beta", "a12", "mu_P", "Iapp", "dt", "a", "b1", "b_1", "e"});
  CHECK(typesetter.markup("beta = -1e-05") == "{/:Italic β} = −1e-05");
  CHECK(typesetter.markup("a12") == "{/:Italic a}_{12}");
  CHECK(typesetter.markup("mu_P(0)") == "{/:Italic μ}_{{/:Italic P}}(0)");
  CHECK(typesetter.markup("dt, Iapp") == "Δ{/:Italic t}, Iapp");
  CHECK(typesetter.markup("b1 b_1 a cycle {betas}") == R"(b1 b\_1 a cycle \{betas\})");
}

TEST_CASE("figures: a size on paper is kept, with text of the size asked for") {
  const Sandbox box;
  box.succeed("run --model henon --vary a=1:1.4:20 --compute orbit,lyapunov -o a.h5");
  // An SVG has 96 pixels to the inch, so 9 points are 12 of them. A PNG has 300.
  box.succeed("plot a.h5 --size 12.7x10.16cm -o a.svg");
  CHECK(has(box.read("a.svg"), R"(width="480" height="384")"));
  CHECK(has(box.read("a.svg"), R"(font-size="12.00")"));
  box.succeed("plot a.h5 --size 254mm --font-size 12 -o a.svg");
  CHECK(has(box.read("a.svg"), R"(width="960")"));
  CHECK(has(box.read("a.svg"), R"(font-size="16.00")"));
  box.succeed("plot a.h5 --size 4in -o a.png");
  CHECK(box.read("a.png").substr(16, 4) == std::string("\0\0\x04\xb0", 4));
  box.succeed("plot a.h5 --size 12.7x10.16cm --script -o a.pdf");
  CHECK(has(box.read("a.gp"), "size 5in,4in"));

  const std::pair<const char*, const char*> refusals[] = {
      {"--size 3x2cm", "no room"},       {"--size 900cm", "from 2 to 60 cm"},
      {"--size 8cmx600", "8.5x6cm"},     {"--size cm", "--size"},
      {"--font-size 8", "--size 8.5cm"}, {"--size 9cm --font-size 0", "from 4"},
      {"--style dots", "--kind phase"},  {"--kind profile", "needs an array"}};
  for (const auto& [options, text] : refusals) {
    const Outcome outcome = box.run("plot a.h5 -o b.pdf " + std::string(options));
    CHECK(outcome.status == 2);
    CHECK_MESSAGE(has(outcome.err, text), outcome.err);
  }
}

TEST_CASE("figures: panels never meet each other or leave the sheet") {
  for (const std::size_t stacks : {1, 3, 5}) {
    for (const double width : {480, 960}) {
      const Panel panel{.title = "nsfd:q=10, K = 6 (search not settled)",
                        .y = {"largest Lyapunov exponent"}};
      const Layout layout =
          lay_out({.panels = std::vector(2 * stacks, panel), .stack = {1, 0.5}}, {width, {}, 1});
      for (const PanelPlace& place : layout.panels) {
        const Rectangle& frame = place.frame;
        CHECK(frame.x.width() > 150);
        CHECK((frame.x.low > 0 && frame.x.high < width && frame.y.low > 0 &&
               frame.y.high < layout.size.y));
        CHECK(std::ranges::count_if(layout.panels, [&](const PanelPlace& other) {
                return other.frame.x.low < frame.x.high && frame.x.low < other.frame.x.high &&
                       other.frame.y.low < frame.y.high && frame.y.low < other.frame.y.high;
              }) == 1);
      }
    }
  }
}

}  // namespace bifsweep::plot
