#include <cmath>

#include "tests/models/reading.hpp"
#include "tests/support/close.hpp"

using namespace bifsweep;
using namespace bifsweep::testing;

TEST_CASE("equations and lists in all their spellings") {
  CHECK(equations("x'=1\ndy/dt=2\n  dZ / dT = 3\nw ' = 4") == "x: 1; y: 2; Z: 3; w: 4");
  CHECK(equations("p a=1\nPARAM b=2,c=3  e = 4;\nnum n=5\nx'=A+B+c+e+N") == "x: a + b + c + e + 5");
  CHECK(equations("p=2\nd = 3\nb(u)=u\ni'=p*b(d)") == "i: 6");
  CHECK(equations("x'=1+\\\n  x \\ # note\n*2\nd\ny'=1") == "x: 1 + x*2");
  CHECK(equations("x'=1+\\\n x+\\\n t") == "x: 1 + x + t");
  CHECK(equations("par α=1\nx'=α*x**2") == "x: α*x^2");
  CHECK(starts("x'=0\ny'=0\nz'=0\nw'=0\ninit X=1 y=-2e1,w\nz(0)=.5") ==
        std::vector{1., -20., 0.5, 0.});
  CHECK(read("par a=1 # b=2 per day\npar c=3 % d=4\nx'=a").parameters.size() == 2);
}

TEST_CASE("definitions are substituted, in whatever order they stand") {
  CHECK(equations("x'=f(q, 2)\nq=b*x\n!b=a+1\nf(x,t)=g(x)^t\ng(u)=u-x\npar a=1") ==
        "x: ((a + 1)*x - x)^2");
  const Model model = read("x'=e\ne=x^2\naux P.E.=e\naux e=2*e");
  CHECK(model.auxiliaries[0].name == "P.E.");
  CHECK(to_text(model.auxiliaries[1].value) == "2*x^2");
  CHECK(equations("expm1(u)=u\nx'=expm1(x)+log1p(x)") == "x: x + log1p(x)");
}

TEST_CASE("what concerns only XPPAUT's windows is passed over") {
  const Model model = read(
      "####\n# The title #\n\" {a=2} help\nx'=-x\nb x-x'\nbndry (x-1)\nonly x\n% note\n"
      "set one {a=1,\\\n meth=discrete}\n@ xp=t, BUT=AUTO:fa total=20,dtmin=1\ndone\nprose (");
  CHECK(model.description == "The title");
  CHECK(!model.is_map);
  CHECK(!model.dt);
  CHECK(model.warnings.empty());
}

TEST_CASE("maps, steps and times") {
  for (const char* text :
       {"x(t+1)=x", "x'=x\n@ meth=discrete", "x'=x\n@ METHOD=D", "x(t + 1)=x\n@ meth=e"}) {
    CHECK(read(text).is_map);
  }
  CHECK(!read("x'=x\n@ meth=d\n@ meth=runge").is_map);
  CHECK(read("x'=x\n@ total=1 DT=.25").dt == 0.25);
  CHECK(equations("x'=t*dt\n@ t0=2") == "x: (t + 2)*dt");
}

TEST_CASE("a parameter named dt is the step, unless the file shows otherwise") {
  const Model map = read("par DT=0.1\nx(t+1)=x+dt\n@ dt=1");
  CHECK(map.parameters.empty());
  CHECK(map.dt == 0.1);
  CHECK(map.right_side[0] == Expr::symbol("x") + dt_symbol());
  CHECK(read_expression("Dt", map, "q") == dt_symbol());
  CHECK(read("par dt=0.1\nx'=-x").parameters.empty());
  CHECK(read("par dt=0.1\nx'=-dt*x\n@ dt=0.1").parameters.empty());
  CHECK(equations("par dt=0.1\nx'=-dt*x") == "x: -DT*x");
  CHECK(equations("par dT=0.1\nx'=-dt*x") == "x: -dT*x");
  const Model flow = read("par dt=0.1\nx'=-dt*x\n@ dt=0.01");
  CHECK(flow.parameters[0].name == "DT");
  CHECK(flow.dt == 0.01);
  const Model cells = read("par dT=0.1\nx'=-dT*x\n#: scheme s: next(x) = x - dt*dT*x");
  CHECK(to_text(cells.schemes[0].equations[0].right) == "x - dt*dT*x");
  CHECK(to_text(read_expression("dt/DT", cells, "q")) == "dt/dT");
}

TEST_CASE("formulas mean what XPPAUT 6.11 makes of them") {
  const std::vector<std::pair<const char*, double>> cases = {{"2^3^2", 64},
                                                             {"-2^2", -4},
                                                             {"2**3*2", 16},
                                                             {"1+1<3", 2},
                                                             {"-1<0", 0},
                                                             {"2*2<3", 2},
                                                             {"1<2^2", 1},
                                                             {"2^2<3", 0},
                                                             {"2&3*4", 4},
                                                             {"1|0+1", 2},
                                                             {"not(0)*3", 3},
                                                             {"not(2)<3", 0},
                                                             {"mod(-1,3)", 2},
                                                             {"mod(1,-3)", 1},
                                                             {"mod(-1,-3)", -4},
                                                             {"heav(0)", 1},
                                                             {"sign(0)", 0},
                                                             {"flr(-1.5)", -2},
                                                             {"8/4/2", 1},
                                                             {"1.e1", 10},
                                                             {"if(0)then(1)else(2)^2", 4},
                                                             {"sum(1.7,3.7)of(i')*2", 12},
                                                             {"sum(3,1)of(1)", 0},
                                                             {"2>=2&1==1", 1}};
  for (const auto& entry : cases) CHECK_MESSAGE(value(entry.first) == entry.second, entry.first);
  CHECK(value("log(10)") == near(std::log(10), 1e-15));
  CHECK(value("2*-3^2+2^-1*4+(3!=2)+ceil(+0.5)") == -14);
}

TEST_CASE("arrays, sums and shifts") {
  CHECK(equations("x[1..2]'=x[j+1]*[j*3]-a[j]\ndx[3..3]/dt=x[1]\npar a[1..2]=1") ==
        "x1: x2*3 - a1; x2: x3*6 - a2; x3: x1");
  CHECK(equations("%[0..1]\nu[j]'=v[j]\nv[j]'=[j-1]\n%") == "u0: v0; v0: -1; u1: v1; v1: 0");
  CHECK(equations("number n=2\npar a=1,b=2\nf(k)=shift(a,k)*shift(x,i')\n"
                  "x'=sum(0,n-1)of(f(i'))\ny'=sum(0,9)of(if(i'<3)then(shift(x,i'))else(0))\nq=7") ==
        "x: a*x + b*y; y: x + y + 7");
  CHECK(starts("par a=3\nx[1..2]'=0\nx[1..2](0)=a*[j]") == std::vector{3., 6.});
  CHECK(starts("x[1..2]'=0\ninit x[1..2]=1\ninit x2=5") == std::vector{1., 5.});
  CHECK(starts("x[1..2]'=0\nx[1..2](0)=1\ninit x2=5") == std::vector{1., 1.});
}

TEST_CASE("a likely surprise is followed and warned of") {
  CHECK(warns("x'=x^2^3", "1:7", "(a^b)^c"));
  CHECK(warns("x'=if(x+1<3)then(1)else(0)", "1:9", "binds tighter"));
  CHECK(warns("x'=-1<x", "1:5", "binds tighter"));
  CHECK(warns("x'=0<x<1", "1:7", "(a<b)<c"));
  CHECK(warns("x[1..9]'=x1<2*t", "1:10", "binds tighter"));
  CHECK(warns("x'=b\npar b=8/3", "2:7", "'8/3' is read as 8"));
  CHECK(warns("x'=1\nx(0)=pi", "2:6", "'pi' is read as 0"));
  CHECK(warns("x'=a\na=b\nb=x", "2:3", "further down"));
  CHECK(warns("x'=1\ninit x=1\nx(0)=2", "2:6", "twice"));
  CHECK(warns("x(t+1)=1\ny'=1", "2:1", "next value"));
  CHECK(warns("x'=1\n@ dt = 2", "2:3", "would miss it"));
  CHECK(warns("x'=1\n@ meth discrete", "2:3", "'meth' is passed over"));
  CHECK(warns("x'=1\n@ total=9;dt=2", "2:11", "'dt' is passed over"));
  CHECK(warns("x'=a\npar a=5%", "2:8", "no percentage"));
  CHECK(warns("x'=1\n# y'=2+\\\n3", "2:8", "part of the comment"));
  CHECK(warns("# \\alpha\nx'=1", "1:3", "drop it"));
  CHECK(warns("x'=1\nlost words", "2:1", "passed over"));
  CHECK(read("x'=(x<1)*2+(x^2<1&x>0|t>1)-x^2").warnings.empty());
}

TEST_CASE("boxes") {
  const Model model = read(
      "par K=3\nx'=0\ny'=0\nu[1..2]'=0 #: box u[1..2]=0:[j]\ndone\n#: BOX X = -pi : 2 * K, y=0:1 # "
      "wide");
  CHECK(model.variables[0].box->low == -M_PI);
  CHECK(model.variables[0].box->high == 6);
  CHECK(model.variables[1].box->high == 1);
  CHECK(model.variables[3].box->high == 2);
}

TEST_CASE("written schemes") {
  const Model model = read(
      "par r=1\nx'=r*x\n#: scheme my-own: (next(X) - x)/phi = r*x*(x>=0)\n"
      "#: scheme neds: rate = r\n#: scheme my-own: phi = \\\n#: dt/2\n#: scheme back: x = "
      "next(x)*r");
  REQUIRE(model.schemes.size() == 3);
  const WrittenScheme& own = model.schemes[0];
  CHECK(own.name == "my-own");
  CHECK(own.helpers[0].name == "phi");
  CHECK(own.equations[0].where == "m.ode:3");
  CHECK(to_text(own.equations[0].left) == "(next(x) - x)/(dt/2)");
  CHECK(model.schemes[1].equations.empty());
  CHECK(model.schemes[2].equations.size() == 1);
}

TEST_CASE("an option's formula may use all of the model's names") {
  const Model model = read("par K=1\nx'=q\nq=2*x\nf(u)=u^2\naux E=x^3");
  CHECK(to_text(read_expression("f(k) − Q + e*dt", model, "--record")) == "K^2 - 2*x + x^3*dt");
  CHECK_THROWS_WITH(read_expression("KK", model, "--record"),
                    "--record: unknown name 'KK'; did you mean 'K'?");
}
