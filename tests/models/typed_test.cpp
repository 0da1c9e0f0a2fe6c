// Models as people type them. Values marked as XPPAUT's are what version 6.11 prints.

#include <cmath>

#include "engine/symbolic/tape.hpp"
#include "tests/models/reading.hpp"
#include "tests/support/locations.hpp"

namespace bifsweep::testing {
namespace {

std::string typed(const std::string& name) {
  return read_text_file(source_path("tests/data/cases/typed/" + name + ".ode"));
}

double rate_at(const std::string& formula, double x) {
  const Model model = read("x'=" + formula);
  return Tape(model.state(), model.right_side)(std::vector{x})[0];
}

}  // namespace

TEST_CASE("a name that is likely another quantity in another letter case is warned of") {
  CHECK(warns(typed("case_r"), "5:20", "'r' is not declared, and is read as the variable 'R'"));
  CHECK(warns(typed("case_k"), "3:6", "read as the parameter 'K'"));
  CHECK(warns(typed("case_T"), "3:13", "read as the time"));
  CHECK(warns("par Iapp=1\nS'=s-S+iapp", "2:4", "the variable 'S'"));
  CHECK(warns("par Km=1\nx'=km*x/(Km+x)", "2:4", "the parameter 'Km'"));
  CHECK(warns("par K=1\nf(k)=k/K\nx'=f(x)", "2:8", "the argument 'k'"));
}

TEST_CASE("a file that merely mixes letter cases gets no warning") {
  for (const char* text : {"par Iapp=1\nV'=iapp-V+Iapp", "par C=1,gK=2\nv'=-gk*v/c+gK",
                           "par El=1\ndV/dt=-(v-el)+exp(V)", "dN/dt=n*(1-2*n)\ninit n=1",
                           "par a=1\nX'=-A*X+SIN(T)", "dX/dt=-x"}) {
    CHECK_MESSAGE(read(text).warnings.empty(), text);
  }
}

TEST_CASE("names that are declared in both letter cases are told apart") {
  CHECK(equations("par r=1,k=2,K=3\nR'=r*R*k/K") == "R: r*R*k/K");
  CHECK(equations("f(k,K)=k/K\nx'=f(x,2)") == "x: x/2");
  CHECK(equations("par pi=2\nx'=pi") == "x: pi");
  CHECK(read("Pi'=pi*Pi").right_side[0] == M_PI * Expr::symbol("Pi"));
  CHECK(warns("par Iapp=1\npar iapp=2\nx'=Iapp", "2:5", "another quantity than 'Iapp'"));
}

TEST_CASE("a variable may be called T") {
  const std::string text = "par s=1\ndT/dt=s*heav(t-1)-T\nT(0)=5\n#: box T=0:9";
  const Model model = read(text);
  CHECK(equations(model) == "T: s*heav(t - 1) - T");
  CHECK(model.variables[0].start == 5);
  CHECK(model.warnings.empty());
  CHECK(read_expression("T*t", model, "q") == Expr::symbol("T") * time_symbol());
  CHECK(!read("par T=2\nx'=-x/T").system().is_forced());
  CHECK(warns("T'=1-t*T", "1:6", "'t' is the time"));
}

TEST_CASE("a start or an equation that was lost is warned of") {
  CHECK(warns(typed("x0"), "2:1", "'init x=...'"));
  CHECK(warns(typed("dydt"), "3:1", "write y' = "));
  CHECK(warns("par S_0=9\nS'=-S", "1:5", "'#: initial S = S_0'"));
  CHECK(warns("x'=1\nv_dot=-x", "2:1", "write v' = "));
  CHECK(warns("x'=1\ndt=0.1", "2:1", "'@ dt=...'"));
  for (const char* text : {"x0=1\nx'=x0-x", "par x0=1\nx'=1\ninit x=2", "x'=1\ndrive=x"}) {
    CHECK_MESSAGE(read(text).warnings.empty(), text);
  }
}

TEST_CASE("the habits of other languages are read as meant") {
  for (const char* name : {"semicolon", "dotstar", "map_xt"}) {
    CHECK(equations(typed(name)) == "x: r*x*(1 - x/K)");
    CHECK(read(typed(name)).warnings.empty());
  }
  CHECK(read(typed("map_xt")).is_map);
  CHECK(equations(typed("two_mu")) == "x: \u00b5*x");
  CHECK(equations("// note\na=2; x'=a*(x).^2; % note\ny'=np.exp(x)*pow(y,3); // note") ==
        "x: 2*x^2; y: exp(x)*y^3");
  CHECK(equations("x(n+1)=x(n)²") == "x: x^2");
  CHECK(equations("x'(t)=-y(t)\ndy(t)/dt=x(t)") == "x: -y; y: x");
  CHECK(equations("par a=1;b=2;\nx'=a+b") == "x: a + b");
  CHECK(starts("x'=1\ny'=1\nz'=1\nx(0)=1; y(0)=2;\ninit z(0)=3") == std::vector{1., 2., 3.});
  CHECK(value("(1≤2 && 3≥4) || 0") == 0);
}

TEST_CASE("a line that ends the model is named when the model then fails") {
  CHECK(has(refusal(typed("define")), "m.ode:3:1: this line ends the model"));
  CHECK(has(refusal("x'=-a*x\ndecay rate\npar a=1"), "m.ode:2:1: this line ends the model"));
}

TEST_CASE("slips that XPPAUT lets pass mean what they mean there, with a warning") {
  CHECK(warns(typed("aux_twice"), "3:5", "stored as 'e_2'"));
  CHECK(warns(typed("three_dots"), "2:9", "two dots"));
  CHECK(warns(typed("stray_comment"), "2:4", "passed over"));
  CHECK(warns(typed("digit_name"), "1:5", "'2b' is a name"));
  CHECK(warns(typed("init_name"), "3:8", "'r' is read as 0"));
  CHECK(warns(typed("par_start"), "1:5", "gives no start"));
  CHECK(warns(typed("unit_suffix"), "1:7", "'100ms' is read as 100"));
  CHECK(warns("x'=a\npar a=b", "2:7", "'b' is read as 0"));
  CHECK(warns("Lotka-Volterra model (1925)\nx'=1", "1:1", "passed over"));
}

TEST_CASE("shift walks along XPPAUT's order of definitions") {
  CHECK(equations("par w0=1\n!w1=2*w0\n!w2=3*w0\npar p=10,q=20\nx'=sum(0,2)of(shift(w0,i'))") ==
        "x: w0 + 2*w0 + 3*w0");
  CHECK(equations("x[3..1]'=shift(x2,1)") == "x1: x1; x2: x1; x3: x1");
  CHECK(read("a[2..1]=a[j+1]\na3=x\nx'=a1").warnings.size() == 1);
  CHECK(read("a3=x\na[2..1]=a[j+1]\nx'=a1").warnings.empty());
}

TEST_CASE("an undefined value stays undefined, or gives what it gives in XPPAUT") {
  CHECK(std::isnan(rate_at("max(sqrt(x-1),0)", 0.5)));
  CHECK(rate_at("heav(ln(x-2))", 1) == 1);
  CHECK(rate_at("heav(ln(x-2))", 2.5) == 0);
  CHECK(rate_at("heav(ln(x-2))", 3) == 1);
  CHECK(rate_at("max(sqrt(x-1),0)<1", 0.5) == 1);
  CHECK(rate_at("sign(min(sqrt(x-1),-2))", 0.5) == -1);
}

TEST_CASE("where XPPAUT would read or compute otherwise, there is a warning") {
  CHECK(warns("x'=x\n @ meth=discrete", "2:4", "would miss it"));
  CHECK(warns("x'=x\n@ total=4 # meth=discrete", "2:13", "XPPAUT would read it"));
  CHECK(warns("x'=x\nx(0)=+2", "2:6", "read it as 0"));
  CHECK(warns("g(u)=u*w\nv=g(1)\nw=x\nx'=v", "2:3", "'w' is defined further down"));
  CHECK(warns("x'=g(1)+v\ng(u)=h(u)\nh(u)=u*w\nv=g(1)\nw=x", "4:3", "further down"));
  CHECK(warns("par a=1\n!c=2*b\n!b=2*a\nx'=c", "2:6", "'b' is defined further down"));
  CHECK(read("g(u)=u*w\nw=x\nv=g(1)\nx'=v").warnings.empty());
}

TEST_CASE("a comma in a number is given each of its readings") {
  CHECK(has(refusal("par N=10,000"), "write 10000 if the comma parts the thousands, or 10.000"));
  CHECK(has(refusal("par N=1,000,000"), "write 1000000"));
  CHECK(has(refusal("x'=10,000-x"), "write 10000"));
  CHECK(has(refusal("par a=0,125"), "decimal comma; write 0.125"));
}

TEST_CASE("starts and parameters may follow from others") {
  CHECK(starts("par N=9\nS'=0\nI'=0\n#: initial S = N - I\n#: initial I = 2 + t\n@ t0=1") ==
        std::vector{6., 3.});
  CHECK(has(refusal("x'=0\ny'=0\n#: initial x = y\n#: initial y = x"), "depends on itself"));
  CHECK(has(refusal("x'=0\n#: initial x = ln(0)"), "comes to -inf"));
}

}  // namespace bifsweep::testing
