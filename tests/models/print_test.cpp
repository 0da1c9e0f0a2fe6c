#include "engine/symbolic/print.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "engine/symbolic/tape.hpp"
#include "models/reader.hpp"

using namespace bifsweep;

namespace {

const Model& names() {
  static const Model model =
      read_model("par r=1, K=1, lam=1, a12=1, q=1, h=1, e=1\nx'=0\ny'=0", "names.ode");
  return model;
}

Expr formula(const std::string& text) { return read_expression(text, names(), "formula"); }

/// Seeded random expressions over every operation but `fma`, which no text can express exactly.
class RandomExpressions {
 public:
  Expr next(int depth) {
    constexpr std::array numbers = {2.0, -3.0, 0.1, -0.5, 1e-7, 1e21, 1.0 / 3, 0.0, 1.0};
    if (depth == 0 || below(8) == 0) {
      return below(3) == 0 ? Expr(numbers[below(numbers.size())]) : names().state()[below(2)];
    }
    constexpr std::array common = {Op::add,    Op::subtract, Op::multiply, Op::divide,
                                   Op::negate, Op::power,    Op::less};
    const Op op = below(3) > 0 ? common[below(common.size())] : Op(2 + below(op_count - 2));
    if (op == Op::fma) return next(depth);
    State args;
    for (int i = 0; i < arity(op); ++i) args.push_back(next(depth - 1));
    return Expr::make(op, args);
  }

 private:
  std::size_t below(std::size_t bound) {
    state_ = state_ * 6364136223846793005U + 1442695040888963407U;  // Knuth's MMIX generator.
    return (state_ >> 33) % bound;
  }

  std::uint64_t state_ = 1;
};

}  // namespace

TEST_CASE("text has the brackets that it needs and no others") {
  for (const std::string text :
       {"r*x*(1 - x/K) - x^2/(1 + x^2)", "-x^2", "(-x)^2", "x^(-2)", "(x^2)^y", "x^(2^y)",
        "x - (y - r)", "x/(y*r)", "-(x + y)", "x*(-2)", "(x + 1) < (2*y)", "r*(x < y)",
        "if(x < 1)then(ln(x))else(-y)", "mod(x + y, 2)", "heav(x - 1)", "flr(x) + pi", "1e-07*x"}) {
    CHECK(to_text(formula(text)) == text);
  }
  CHECK(to_text(formula("((x)) + (-2*y)")) == "x - 2*y");
  CHECK(to_text(formula("x - (-2)")) == "x + 2");
}

TEST_CASE("printed text reads back to the same values, with no warning") {
  RandomExpressions random;
  int compared = 0;
  for (int i = 0; i < 3000; ++i) {
    const Expr original = random.next(5);
    const std::string text = to_text(original);
    CAPTURE(text);
    const Model read = read_model("x'=" + text + "\ny'=0", "printed.ode");
    REQUIRE(read.warnings.empty());
    const Tape before(read.state(), {original});
    const Tape after(read.state(), {read_expression(text, read, "printed")});
    for (const auto& point : {std::array{0.7, 1.9}, std::array{-1.3, 0.4}, std::array{2.0, -3.0}}) {
      // The graph drops 0*z and the sign of 0, which shows only beside what is not finite.
      std::vector<double> steps;
      before.trace(point, steps);
      if (!std::ranges::all_of(steps, [](double step) { return std::isfinite(step); })) continue;
      REQUIRE(after(point)[0] == before(point)[0]);
      ++compared;
    }
  }
  CHECK(compared > 4000);
}

TEST_CASE("a graph that is exponentially long as text is cut short") {
  Expr e = Expr::symbol("x");
  for (int i = 0; i < 200; ++i) e = e * (1 - e);
  CHECK(to_text(e).size() <= 250'000);
  CHECK(to_latex(e).find("...") != std::string::npos);
}

TEST_CASE("LaTeX is set as a paper would") {
  const auto latex = [](const std::string& text) { return to_latex(formula(text)); };
  CHECK(latex("r*x*(1 - x/K)") == R"(r x \left(1 - \frac{x}{K}\right))");
  CHECK(latex("lam*a12*x^2*2") == R"(2 \lambda a_{12} x^{2})");
  CHECK(to_latex(formula("r") * Expr::symbol("prey") * formula("x")) ==
        R"(r \, \mathrm{prey} \, x)");
  CHECK(latex("x + (y - r)*(-2)") == "x - 2 (y - r)");
  CHECK(latex("x - (y - r) + (-y + r)") == "x - (y - r) - y + r");
  CHECK(latex("dt*exprel(r*dt)") == R"(\frac{e^{r h} - 1}{r})");
  CHECK(latex("dt*exprel(-q*dt)") == R"(\frac{1 - e^{-q h}}{q})");
  CHECK(latex("x*expm1(y)") == "x (e^{y} - 1)");
  CHECK(latex("e*exp(x)*h*dt") == R"(e \exp(x) h \Delta t)");
  CHECK(latex("exp(x)^y + (x/y)^2") == R"((e^{x})^{y} + \left(\frac{x}{y}\right)^{2})");
  CHECK(latex("2.5e-9*sqrt(x)*3^y") == R"(2.5 \times 10^{-9} \sqrt{x} \cdot 3^{y})");
  CHECK(latex("if(x<(1/y))then(x)else(0)") ==
        R"(\begin{cases} x & \text{if } x < \frac{1}{y} \\ 0 & \text{otherwise} \end{cases})");
  CHECK(to_latex(next_symbol("x") - formula("x^2"), {{"x", "x_n"}}) == "x_{n+1} - x_n^{2}");
}

TEST_CASE("names become symbols with subscripts") {
  CHECK(latex_name("theta1") == R"(\theta_{1})");
  CHECK(latex_name("g_Na") == R"(g_{\mathrm{Na}})");
  CHECK(latex_name("prey", "n") == R"(\mathrm{prey}_{n})");
  CHECK(latex_name("next(x2)") == "x_{2,n+1}");
}
