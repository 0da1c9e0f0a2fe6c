// Models from the file to the result.

#include <doctest/doctest.h>

#include <cmath>
#include <filesystem>

#include "sweeps/store/result_file.hpp"
#include "tests/support/close.hpp"
#include "tests/support/locations.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/sbml.hpp"
#include "tests/support/text.hpp"

namespace bifsweep::testing {
namespace {

/// One sample of the orbit in each cell, after 20 steps unless the options say otherwise.
std::vector<double> last_states(const Sandbox& sandbox, const std::string& options) {
  const std::string steps = has(options, "--transient") ? "" : " --transient 20";
  sandbox.succeed("run " + options + steps + " --compute orbit --keep 1 --force -o out.h5");
  return ResultFile::open(sandbox.path("out.h5")).read("orbit");
}

std::string case_path(const std::string& name) { return source_path("tests/data/cases/" + name); }

}  // namespace

TEST_CASE("files with slips run to XPPAUT's values at t = 1") {
  const Sandbox sandbox;
  const std::vector<std::pair<std::string, double>> cases = {
      {"aux_twice", 0.36787945},   {"three_dots", 0.36787945}, {"stray_comment", 0.36787945},
      {"digit_name", 0.049787782}, {"init_name", 0.63212055},  {"par_start", 0},
      {"unit_suffix", 63.212055}};
  for (const auto& entry : cases) {
    INFO(entry.first);
    const double single_precision = 1.2e-7;
    CHECK(
        std::abs(last_states(sandbox, "--model " + case_path("typed/" + entry.first + ".ode"))[0] -
                 entry.second) <= single_precision * entry.second);
  }
}

TEST_CASE("a count with a comma or a point between thousands is not misread in silence") {
  const Sandbox sandbox;
  const Outcome comma = sandbox.run("run " + case_path("typed/thousands.ini") + " -o out.h5");
  CHECK(comma.status == 2);
  CHECK(has(comma.err, "write 10000 if the comma parts the thousands, or 10.000"));
  CHECK(has(sandbox.succeed("run --model budworm --transient 10.000 --dry-run -o out.h5").err,
            "write 10000"));
}

TEST_CASE("a rate called dt is set apart from the step") {
  const Sandbox sandbox;
  const std::string model = "--transient 4000 --model " + case_path("rate_named_dt.ode");
  CHECK(last_states(sandbox, model)[0] == relatively(2, 1e-12));
  CHECK(last_states(sandbox, model + " --set dt=0.1")[0] == relatively(2, 1e-12));
  CHECK(last_states(sandbox, model + " --set DT=0.25")[0] == relatively(4, 1e-12));
}

TEST_CASE("--set takes a named set, which single values override") {
  const Sandbox sandbox;
  sandbox.write("m.ode",
                "par a=1,b=1\nx(t+1)=a+b\nset Big {a=100, b=20, xp=x}\nset flow {meth=rk}");
  CHECK(last_states(sandbox, "--model m.ode --set big") == std::vector{120.});
  CHECK(last_states(sandbox, "--model m.ode --set b=3,Big") == std::vector{103.});
  CHECK(last_states(sandbox, "--model m.ode --vary b=4,5 --set Big") == std::vector{104., 105.});
  CHECK(has(sandbox.run("run --model m.ode --set Bog -o x.h5").err, "did you mean 'Big'?"));
  CHECK(has(sandbox.run("run --model m.ode --set flow -o x.h5").err, "cannot change 'meth'"));
}

TEST_CASE("a start follows its formula in every cell, unless it is set") {
  const Sandbox sandbox;
  sandbox.write("m.ode", "par N=9\nS'=0\nI'=0\ninit I=1\n#: initial S = N - I");
  CHECK(last_states(sandbox, "--model m.ode --vary N=5,7 --set I=2") ==
        std::vector{3., 2., 5., 2.});
  std::filesystem::rename(sandbox.path("out.h5"), sandbox.path("first.h5"));
  CHECK(last_states(sandbox, "first.h5 --set I=3") == std::vector{2., 3., 4., 3.});
  CHECK(last_states(sandbox, "--model m.ode --set N=5,S=1") == std::vector{1., 1.});
}

TEST_CASE("a parameter that follows an axis is not taken for a constant") {
  const Sandbox sandbox;
  sandbox.write("m.ode", "par a=0,b=0\nx'=b*t\n#: initial b = 2*a");
  const std::vector<double> states = last_states(sandbox, "--model m.ode --vary a=0,3");
  CHECK(states[0] == 0);
  CHECK(states[1] == relatively(3, 1e-12));
}

TEST_CASE("a result runs again without the table that its model named") {
  const Sandbox sandbox;
  sandbox.write("study/rain.tab", "3\n0\n1\n0\n4\n0\n");
  sandbox.write("study/m.ode", "table rain rain.tab\nx'=rain(t)\n");
  const std::vector<double> first = last_states(sandbox, "--model study/m.ode --scheme rk4,ode");
  for (const double area : first) CHECK(area == relatively(2, 1e-10));
  std::filesystem::remove_all(sandbox.path("study"));
  std::filesystem::rename(sandbox.path("out.h5"), sandbox.path("first.h5"));
  CHECK(last_states(sandbox, "first.h5") == first);
}

TEST_CASE("the zeros of a Bessel function are equilibria, stable in turn") {
  const Sandbox sandbox;
  sandbox.write("m.ode", "x'=besselj(0,x)\n#: box x=0:30");
  sandbox.succeed("run --model m.ode --scheme ode --compute fixed-points -o out.h5");
  const ResultFile result = ResultFile::open(sandbox.path("out.h5"));
  CHECK(result.read("equilibrium_stability") == std::vector<double>{1, 0, 1, 0, 1, 0, 1, 0, 1});
  for (const double zero : result.read("equilibrium")) CHECK(j0(zero) == near(0, 1e-14));
}

TEST_CASE("an SBML file, its listing and its result give one solution") {
  const Sandbox sandbox;
  sandbox.write("m.xml", sbml(dimerisation()));
  const std::string options = " --scheme ode --vary cell=2,6 --set K=4";
  const std::vector<double> states = last_states(sandbox, "--model m.xml" + options);
  // S' = -4 S^2 from S = 3/cell.
  CHECK(states[0] == relatively(1 / (2. / 3 + 4), 1e-10));
  CHECK(states[2] == relatively(1 / (2. + 4), 1e-10));
  std::filesystem::rename(sandbox.path("out.h5"), sandbox.path("first.h5"));
  sandbox.write("m.ode", sandbox.succeed("list m.xml").out);
  std::filesystem::remove(sandbox.path("m.xml"));
  CHECK(last_states(sandbox, "first.h5") == states);
  CHECK(last_states(sandbox, "--model m.ode" + options) == states);
}

}  // namespace bifsweep::testing
