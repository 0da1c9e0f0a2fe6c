// Tables, special arrays, included files and special functions.

#include <cmath>

#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/tape.hpp"
#include "tests/models/reading.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep::testing {
namespace {

/// The rate of a model in x alone, and its derivative.
Tape rate_and_slope(const std::string& text) {
  const Model model = read(text);
  return {model.state(), {model.right_side[0], derivative(model.right_side[0], model.state()[0])}};
}

std::string with_table(const std::string& rate, const std::string& numbers) {
  std::string text = "table w w.tab\nx'=" + rate + "\n#: file w.tab\n#| ";
  for (const char c : numbers) text += c == ' ' ? "\n#| " : std::string(1, c);
  return text;
}

/// The entries of a special array over 1, 10, 100 and 1000, whose weights are 1, 2, 3 and so on.
std::vector<double> entries_of(const std::string& sum) {
  const Model model = read(
      "u[0..3]=10^[j]\ntable w % 9 0 8 t+1\ntable c % 4 0 3 2-t\n"
      "f(a,b)=a*b\nspecial k=" +
      sum + "\nx[0..3]'=k([j])");
  return Tape({}, model.right_side)({});
}

}  // namespace

TEST_CASE("a table joins its points by lines, and goes on beyond them") {
  for (const std::string& text :
       {std::string("table w % 4 0 3 t^2\nx'=w(x)\n@ t0=7"), with_table("w(x)", "4 0 3 0 1 4 9")}) {
    const Tape table = rate_and_slope(text);
    CHECK(table(std::vector{1.5}) == std::vector{2.5, 3.});
    CHECK(table(std::vector{2.})[0] == 4);
    CHECK(table(std::vector{-2.}) == std::vector{-2., 1.});
    CHECK(table(std::vector{5.}) == std::vector{19., 5.});
  }
  CHECK(equations("par a=1\ntable w % 3 0 2 a*t\nx'=w(2)") == "x: a + (a*2 - a)");
}

TEST_CASE("tables of steps and of cubics have XPPAUT's values") {
  const Tape steps = rate_and_slope(with_table("w(x)", "i3 0 2 1 5 7"));
  CHECK(steps(std::vector{0.7})[0] == 1);
  CHECK(steps(std::vector{-0.5})[0] == 1);
  CHECK(steps(std::vector{-1.5})[0] == -5);
  CHECK(steps(std::vector{2.5})[0] == 8);
  CHECK(rate_and_slope(with_table("w(x)", "s5 0 4 1 5 7 2 3"))(std::vector{1.5})[0] ==
        doctest::Approx(6.5625).epsilon(1e-14));
}

TEST_CASE("a faulty table is refused at its line") {
  CHECK(has(refusal(with_table("1", "3 0 2 1 5")), "w.tab:6:1: the table ends too soon"));
  CHECK(has(refusal(with_table("1", "2 0 2 1,5 5")), "w.tab:4:1: '1,5' has a decimal comma"));
  CHECK(equations(with_table("w(2)", "#note 2 0 2  \"1\" 5")) == "x: 5");
  CHECK(has(refusal(with_table("1", "2 2 0 1 5")), "lower to a higher"));
  CHECK(has(refusal("x'=w(1)\ntable w % 3 0 1 x*t"), "uses 'x'"));
  CHECK(has(refusal("x'=w(1)\ntable w % 3 0 1 w(t)"), "circular"));
  CHECK(has(refusal("x'=1\ntable w % 1e9 0 1 t"), "from 2 to"));
}

TEST_CASE("special arrays are XPPAUT's sums") {
  using Values = std::vector<double>;
  CHECK(entries_of("conv(0,4,1,w,u0)") == Values{32, 321, 3210, 2100});
  CHECK(entries_of("conv(even,4,1,w,u0)") == Values{42, 321, 3210, 2400});
  CHECK(entries_of("conv(periodic,4,1,w,u0)") == Values{1032, 321, 3210, 2103});
  CHECK(entries_of("fftcon(p,4,w,u0)") == Values{4513, 5134, 1345, 3451});
  CHECK(entries_of("fftcon(0,4,w,u0)") == Values{2345, 3456, 4567, 5678});
  CHECK(entries_of("mmult(3,2,w,u0)") == Values{321, 654, 0, 0});
  CHECK(entries_of("sparse(2,2,w,c,u0)") == Values{120, 3, 0, 0});
  CHECK(entries_of("fmmult(3,2,w,u0,u1,f)") == Values{3210, 65400, 0, 0});
  CHECK(has(refusal_of([] { entries_of("mmult(4,4,w,u0)"); }), "too few"));
  CHECK(has(refusal_of([] { entries_of("conv(0,9,4,w,u3)"); }), "leads outside"));
}

TEST_CASE("a model's text comes to hold the files that it names") {
  const Sandbox sandbox;
  sandbox.write("parts/rates.ode", "par a=2\n#include more.ode\ndone\npar lost=1\n");
  sandbox.write("parts/more.ode", "table w \"w.tab\"\n# a \\\n\n#done\npar lost=1");
  sandbox.write("w.tab", "2\r\n0\r\n1 end\r\n3\r\n5\r\n");
  const Model model =
      read_model_file(sandbox.write("m.ode", "#include parts/rates.ode\nx'=a*w(2)"));
  CHECK(equations(model) == "x: a*7");
  CHECK(model.parameters.size() == 1);
  const Model again = read(model.text);
  CHECK(again.right_side == model.right_side);
  CHECK(again.text == model.text);
  // Text alone, such as that in somebody's result, reads no file.
  CHECK(has(refusal("x'=1\n#include " + sandbox.path("m.ode")), "in the model's text"));
}

TEST_CASE("included files obey the limits, and a cycle of them is named") {
  const Sandbox sandbox;
  const auto refused = [&](const std::string& text) {
    return refusal_of([&] { read_model_file(sandbox.write("m.ode", text)); });
  };
  sandbox.write("a.ode", "#include b.ode");
  sandbox.write("b.ode", "\n#include ./a.ode");
  CHECK(refused("#include a.ode") ==
        "b.ode:2:10: these files include each other in a cycle: a.ode -> b.ode -> a.ode");
  CHECK(has(refused("#include m.ode"), "m.ode -> m.ode"));
  CHECK(has(refused("#include none.ode"), "m.ode:1:10: there is no file 'none.ode'"));
  sandbox.write("twice.ode", "x'=2");
  CHECK(has(refused("#include twice.ode\nx'=1"), "line 1 of twice.ode"));
  sandbox.write("large.ode", std::string(limits::file_bytes - 20, '\n'));
  CHECK(has(refused("x'=1\n#include large.ode"), "too large"));
}

TEST_CASE("lgamma and the Bessel functions agree with the C library's") {
  const Tape gamma = rate_and_slope("x'=lgamma(x)");
  for (const double x : {-20.25, -2.5, -1e-9, 1e-9, 0.5, 1., 2., 7.3, 171., 1e200}) {
    CHECK(gamma(std::vector{x})[0] == doctest::Approx(std::lgamma(x)).epsilon(1e-14));
  }
  CHECK(gamma(std::vector{1.})[1] == doctest::Approx(-std::numbers::egamma).epsilon(1e-14));
  CHECK(gamma(std::vector{-3.})[0] == HUGE_VAL);
  for (const int n : {0, 1, 2, -3, 20}) {
    const Tape first = rate_and_slope("x'=besselj(" + std::to_string(n) + ",x)");
    const Tape second = rate_and_slope("x'=bessely(" + std::to_string(n) + ",x)");
    const auto close = [](double value) { return doctest::Approx(value).epsilon(1e-13); };
    CHECK(first(std::vector{0.}) == std::vector{jn(n, 0), n == 1 ? 0.5 : 0});
    for (double x = 1e-3; x < 1e6; x *= 1.06) {
      INFO("order ", n, " at ", x);
      CHECK(first(std::vector{x})[0] == close(jn(n, x)));
      CHECK(first(std::vector{-x})[0] == close(jn(n, -x)));
      CHECK(first(std::vector{x})[1] == close((jn(n - 1, x) - jn(n + 1, x)) / 2));
      CHECK(second(std::vector{x})[0] == close(yn(n, x)));
      CHECK(second(std::vector{x})[1] == close((yn(n - 1, x) - yn(n + 1, x)) / 2));
    }
    CHECK(first(std::vector{1e-3})[0] / jn(n, 1e-3) == close(1));
  }
}

}  // namespace bifsweep::testing
