#include <cmath>

#include "engine/jit/kernel.hpp"
#include "engine/numerics/interval.hpp"
#include "engine/numerics/linearizer.hpp"
#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/print.hpp"
#include "models/reader.hpp"
#include "tests/support/close.hpp"

namespace bifsweep::testing {
namespace {

Model model_of(const std::string& rate) {
  return read_model("par k=10, h=-40, c=3\nv' = " + rate + "\n", "own.ode");
}

/// The value, slope and curvature at `v`, by every means of evaluating them.
void check_taylor_terms(const std::string& rate, double v, const std::array<double, 3>& expected) {
  INFO(rate, " at ", v);
  const Model model = model_of(rate);
  State terms = model.right_side;
  for (int order = 1; order <= 2; ++order)
    terms.push_back(derivative(terms.back(), model.state()[0]));
  const State inputs = joined(model.state(), model.system_parameters());
  const std::vector<double> values = {v, 10, -40, 3, 1, 0};

  const Tape tape(inputs, terms);
  const Kernel kernel({.inputs = inputs, .outputs = terms}, best_isa(), Kernel::Lanes::one);
  Workspace workspace = kernel.workspace();
  workspace.set_inputs(0, values);
  kernel.prepare(workspace);
  kernel.evaluate(workspace);
  std::vector<Interval> exact, enclosures;
  for (const double value : values) exact.push_back(Interval::exactly(value));
  enclose(tape, exact, enclosures);
  for (std::size_t k = 0; k < terms.size(); ++k) {
    CHECK(tape(values)[k] == near(expected[k], 1e-12));
    CHECK(workspace.output(k)[0] == near(expected[k], 1e-12));
  }
  CHECK(enclosures[0].middle() == near(expected[0], 1e-12));
  CHECK(enclosures[0].width() < 1e-10);

  Linearization local;
  Linearizer(model.right_side, model.state(), model.system_parameters())
      .evaluate({&v, 1}, std::span(values).subspan(1), local);
  CHECK(local.value[0] == near(expected[0], 1e-12));
  CHECK(local.jacobian[0] == near(expected[1], 1e-12));
  CHECK(local.value_error[0] + local.jacobian_error[0] < 1e-10);
}

TEST_CASE("a gate's rate has its limit and slopes at 0/0, however it is typed") {
  // u/(1 - exp(-u)) = 1 + u/2 + u^2/12 + ..., with u = (v + 40)/10.
  for (const char* rate :
       {"0.1*(v+40)/(1-exp(-(v+40)/10))", "(0.1*v+4)/(1-exp(-4-0.1*v))",
        "-0.1*(v+40)/(exp(-0.1*(v+40))-1)", "(h-v)/k/(exp((h-v)/k)-1)",
        "c*(v-h)/(c*k-c*k*exp(h/k-v/k))", "1/(-1+exp((-40-v)/10))*(-v-40)*.1",
        "(v+40)/10*(1-1/exp(v/10+4))^(-1)", "(v/10+4)*exp(v/10+4)/(exp(v/10+4)-1)"}) {
    check_taylor_terms(rate, -40, {1, 0.05, 0.01 / 6});
    check_taylor_terms(rate, -40 + 1e-11, {1 + 0.05e-11, 0.05, 0.01 / 6});
    check_taylor_terms(rate, -1e4, {0, 0, 0});
  }
  check_taylor_terms("(1-exp(-c*v))/v", 0, {3, -4.5, 9});
  check_taylor_terms("v*(c-exp(-v/k))/(1-exp(-v/k))", 0, {20, 2, 1.0 / 30});
  check_taylor_terms("v/sinh(c*v)", 0, {1.0 / 3, 0, -1});
  check_taylor_terms("sin(c*v)/v", 0, {3, 0, -9});
}

TEST_CASE("a true pole stays one") {
  for (const char* rate : {"(v+41)/(1-exp(-(v+40)/10))", "(v+40)/(1-exp(v+40))^2"}) {
    const Model model = model_of(rate);
    CHECK(!std::isfinite(Tape(model.state(), model.right_side)(std::array{-40.0})[0]));
  }
}

TEST_CASE("an exponential that overflows in a saturating function leaves value and slopes right") {
  for (const double v : {70.9, 71.0, 1e3, 1e12}) {
    for (const char* rate : {"1/(1+exp(-k*v))", "exp(k*v)/(c+exp(k*v))", "1/(1+exp(k*v))*exp(k*v)",
                             "(1+exp(-k*v))^(-2)", "(1/(1+exp(-k*v)))^0.5", "tanh(k*v)^2*(v>0)",
                             "exp(k*v)/(exp(k*v)+exp(-c*v)+exp(c*v))", "(v>0)+1/cosh(k*v)^2",
                             "(v>0)+1/((1+exp(k*v))*(1+exp(-k*v)))"}) {
      if (v < 1e12 || std::string(rate).find("-c") == std::string::npos) {
        check_taylor_terms(rate, v, {1, 0, 0});
      }
      check_taylor_terms(rate, -v, {0, 0, 0});
    }
  }
  check_taylor_terms("ln(1+exp(k*v))/k", 80, {80, 1, 0});
  check_taylor_terms("ln(1+exp(k*v))/k", -80, {0, 0, 0});
  check_taylor_terms("ln(1/(1+exp(k*v)))", 80, {-800, -10, 0});
}

TEST_CASE("a sigmoid keeps its bits and its looks where nothing overflows") {
  const Model model = model_of("1/(1+exp(v))");
  CHECK(to_text(model.right_side[0]) == "1/(1 + exp(v))");
  for (const double v : {-800.0, -3.0, 0.5, 590.0}) {
    CHECK(Tape(model.state(), model.right_side)({&v, 1})[0] == 1 / (1 + apply(Op::exp, v)));
  }
}

}  // namespace
}  // namespace bifsweep::testing
