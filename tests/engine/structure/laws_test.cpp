#include <doctest/doctest.h>

#include <algorithm>

#include "engine/structure/laws/conservation_law.hpp"
#include "engine/structure/signs/idle_time.hpp"
#include "engine/symbolic/print.hpp"
#include "models/reader.hpp"

namespace bifsweep::testing {
namespace {

/// The defaults, but for the parameter named `varied`.
State values_but(const Model& model, const std::string& varied) {
  State values = model.system_parameters();
  for (std::size_t k = 0; k < model.parameters.size(); ++k) {
    if (model.parameters[k].name != varied) values[k] = model.parameters[k].value;
  }
  return values;
}

/// The totals in alphabetical order, marked with ! if they hold at the start's value alone, and
/// with ~ if that value attracts.
std::string laws_text(const std::string& text, const std::string& varied = "") {
  const Model model = read_model(text, "test.ode");
  State start;
  for (const Variable& variable : model.variables) start.emplace_back(variable.start);
  std::vector<std::string> totals;
  for (const auto& law : conservation_laws(model.system(), values_but(model, varied), start)) {
    constexpr std::array marks = {"", "!", "~"};
    totals.push_back(to_text(law.total(model.state())) + marks.at(static_cast<int>(law.reach)));
  }
  std::ranges::sort(totals);
  std::string all;
  for (const std::string& total : totals) all += (all.empty() ? "" : "; ") + total;
  return all;
}

bool is_time_idle(const std::string& text, const std::string& varied = "") {
  const Model model = read_model(text, "test.ode");
  return without_idle_time(model.right_side, model.system_parameters(), values_but(model, varied))
      .has_value();
}

}  // namespace

TEST_CASE("laws: totals are found with small whole weights, none negative") {
  CHECK(laws_text("s'=-e*s+c\ne'=-e*s+3*c\nc'=e*s-3*c\np'=2*c") == "e + c; s + c + p");
  CHECK(laws_text("u=a*b-ab\nv=ab*c-abc\nabc'=v\nab'=u-v\na'=-u\nb'=-u\nc'=-v") ==
        "abc + ab + a; abc + ab + b; abc + c");
  CHECK(laws_text("a'=-3*a^3+3*b\nb'=2*a^3-2*b") == "2*a + 3*b");
  CHECK(laws_text("g=p*z\np'=d-g\nz'=0.7*g-z\nd'=0.1*g+0.2*g+z-d") == "p + z + d");
  CHECK(laws_text("par g=0.3\nr=(1-exp(-p))*z\np'=d-r\nz'=(1-g)*r-z\nd'=g*r+z-d", "g") ==
        "p + z + d");
  CHECK(laws_text("par mu=1e-9\nN=S+I\nS'=mu*N-S*I/N-mu*S+I\nI'=S*I/N-(1+mu)*I") == "S + I");
  CHECK(laws_text("a'=if(a>5)then(-a)else(b)\nb'=if(a>5)then(a)else(-b)") == "a + b");
  CHECK(laws_text("a'=1/(1+a)-b\nb'=a/(1+a)-1+b") == "a + b");
  CHECK(laws_text("a(t+1)=0.5*a+0.25*b\nb(t+1)=0.5*a+0.75*b") == "a + b");
}

TEST_CASE("laws: weights may depend on parameters, and laws on their values") {
  CHECK(laws_text("par Y=0.4\ns'=-s*x/Y+x/Y\nx'=s*x-x") == "s + x/Y");
  const std::string births = "par b=0.1,d=0.1\nS'=b*(S+I)-S*I-d*S\nI'=S*I-d*I";
  CHECK(laws_text(births) == "S + I");
  CHECK(laws_text(births, "d").empty());
}

TEST_CASE("laws: some hold only at the start's total") {
  const std::string sir =
      "par mu=4e-5,N=1e6\nS'=mu*N-S*I/N-mu*S\nI'=S*I/N-(0.1+mu)*I\nR'=0.1*I-mu*R\n";
  CHECK(laws_text(sir + "init S=999990,I=10", "mu") == "S + I + R~");
  CHECK(laws_text(sir + "init S=999990,I=10", "N").empty());
  CHECK(laws_text(sir + "init S=999000,I=10").empty());
  const std::string game = "f=x*y+2*y*z+3*z*x\nx'=x*(y-f)\ny'=y*(2*z-f)\nz'=z*(3*x-f)\n";
  CHECK(laws_text(game + "init x=0.2,y=0.7,z=0.1") == "x + y + z!");
  CHECK(laws_text(game + "init x=0.2,y=0.7,z=0.2").empty());
  CHECK(laws_text("par Y=0.5\ns'=2-s-s*x/Y\nx'=s*x-x\ninit s=1,x=0.5") == "s + x/Y~");
}

TEST_CASE("laws: a leak is seen however small, or hidden behind a threshold") {
  CHECK(laws_text("a'=-a+b\nb'=a-b-1e-30*b^2\ninit a=1").empty());
  CHECK(laws_text("a'=-a+b\nb'=a-b-heav(b-100)\ninit a=1").empty());
  CHECK(laws_text("par p=9\na'=-a+b\nb'=a-b-max(p-5,0)*b\ninit a=1", "p").empty());
  CHECK(laws_text("x'=x*(1-x)\ny'=y*(1-y)\ninit x=1,y=1").empty());
  CHECK(laws_text("a'=sin(b-a)\nb'=-sin(b-a)\n#: angle a,b").empty());
}

TEST_CASE("idle time: t counts only where it has an effect at the values of every cell") {
  const std::string step = "par p=1,amp=0,on=100\nx'=p-x^2+amp*heav(t-on)";
  CHECK(is_time_idle(step, "p"));
  CHECK(is_time_idle(step, "on"));
  CHECK_FALSE(is_time_idle(step, "amp"));
  CHECK(is_time_idle("par a=1,w=0\nx'=a*cos(w*t)-x", "a"));
  CHECK(is_time_idle("par i=1,a=0\nx'=if(t>9)then(i+a)else(i)-x", "i"));
  CHECK(is_time_idle("par a=1,on=0\nx'=a*heav(t-on)-x", "a"));
  CHECK(is_time_idle("par m=0\nx'=if(m)then(sin(t))else(1)-x"));
  CHECK_FALSE(is_time_idle("par a=0\nx'=a*sin(t)-x\ny'=exp(-t)"));
}

}  // namespace bifsweep::testing
