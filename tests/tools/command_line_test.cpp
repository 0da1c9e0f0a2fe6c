#include <cmath>

#include "sweeps/store/result_file.hpp"
#include "tests/support/close.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/text.hpp"

namespace bifsweep::testing {

TEST_CASE("bad input exits with 2, names its cause and leaves no file") {
  const Sandbox sandbox;
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"run --model budwrom -o a.h5", "budworm"},
      {"run --model budworm --scheme rk5 -o a.h5", "rk5"},
      {"run --model budworm --set z=1 -o a.h5", "'z'"},
      {"run --model budworm --vary r=1:2 -o a.h5", "LO:HI:N"},
      {"run --model budworm --set dt=-1 -o a.h5", "dt must be above 0"},
      {"run --model budworm -o missing/a.h5", "missing"},
      {"run --model budworm --kep 3 -o a.h5", "did you mean '--keep'?"},
      {"run --model --keep 3 -o a.h5", "--model"},
      {"run --model budworm --transient -5 -o a.h5", "--transient"},
      {"run --model budworm --isa neon -o a.h5", "--isa"},
      {"run --model budworm", "-o"},
      {"run none.ini -o a.h5", "none.ini"},
      {"run --model budworm --set r=0.5 K=2.5 -o a.h5", "joined by commas"},
      {"run --model budworm --dt 1 -o a.h5", "--set dt=VALUE"},
      {"rnu", "did you mean 'run'?"}};
  for (const auto& entry : cases) {
    const Outcome outcome = sandbox.run(entry.first);
    INFO(entry.first, " -> ", outcome.err);
    CHECK(outcome.status == 2);
    CHECK(has(outcome.err, entry.second));
    CHECK(sandbox.file_count() == 0);
  }
}

TEST_CASE("an option that has no effect is named") {
  const Sandbox sandbox;
  sandbox.write("m.ode", "par a=1, spare=2\nx' = -a*x\ninit x=1\n");
  sandbox.write("job.ini", "model = m.ode\nscheme = euler\nkeep = 3\ncompute = orbit\n");
  const std::string run = "run job.ini --dry-run ";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {run + "--max-dt 3", "--max-dt has no effect"},
      {run + "--max-period 3", "--max-period has no effect"},
      {run + "--keep 4 --keep 5", "--keep is given twice; 5 counts"},
      {run + "--set a=1,A=2", "--set a is given twice; 2 counts"},
      {run + "--average 3", "--average has no effect"},
      {run + "--box x=0:1", "--box has no effect"},
      {run + "--vary SPARE=1,2", "--vary spare has no effect"},
      {run + "--compute fixed-points --set x=2", "--set x has no effect"},
      {run + "--compute lyapunov", "job.ini:3:1: keep has no effect"},
      {"run --model henon --compute orbit --set dt=2 --dry-run", "--set dt has no effect"},
      {"submit job.ini --shards 2 --max-dt 3 --dry-run -o a.h5", "--max-dt has no effect"},
      {"audit job.ini --quiet", "audit has no use for the job file's compute, keep"},
      {"audit job.ini --set dt=1", "--set dt has no effect"},
      {"explain job.ini --set a=2", "--set has no effect"}};
  for (const auto& entry : cases) {
    CAPTURE(entry.first);
    CHECK(has(sandbox.succeed(entry.first).err, entry.second));
  }
  CHECK(sandbox.succeed("run job.ini --vary a=1,2 --set x=2,dt=1 --quiet -o a.h5").err.empty());
  CHECK(sandbox.succeed("run a.h5 --quiet -o=b.h5").err.empty());
  CHECK(sandbox.exists("b.h5"));

  for (const std::string line : {"dry-run = yes", "shard = 0/2"}) {
    sandbox.write("job.ini", "model = m.ode\nvary = a=1:2\n" + line);
    CHECK(sandbox.run("continue job.ini -o c.h5").status == 2);
  }
}

TEST_CASE("a job file may be a pipe") {
  const Sandbox sandbox;
  const Outcome outcome =
      sandbox.shell("echo keep = 0 | bifsweep run /dev/stdin --model logistic -o x.h5");
  CHECK(outcome.status == 2);
  CHECK(has(outcome.err, "/dev/stdin:1:1: keep"));
}

TEST_CASE("an output never replaces the job file or the model") {
  const Sandbox sandbox;
  sandbox.write("m.ode", "x' = -x\n");
  sandbox.write("job.ini", "model = m.ode\n");
  CHECK(has(sandbox.run("run job.ini --force -o ./m.ode").err, "is the model itself"));
  CHECK(has(sandbox.run("audit job.ini --force -o job.ini").err, "is the job file itself"));
  CHECK(sandbox.read("m.ode") + sandbox.read("job.ini") == "x' = -x\nmodel = m.ode\n");
}

TEST_CASE("help, list and explain print what they should") {
  const Sandbox sandbox;
  CHECK(has(sandbox.succeed("--help").out, "bifsweep run --model budworm"));
  CHECK(has(sandbox.succeed("run --help").out, "--vary NAME=LO:HI:N"));
  CHECK(sandbox.succeed("--version").out.starts_with("bifsweep "));
  CHECK(has(sandbox.succeed("list").out, "mutualism"));
  CHECK(has(sandbox.succeed("list schemes").out, "backward-euler"));
  const std::string text = sandbox.succeed("explain --model verhulst --scheme nsfd:q=2").out;
  CHECK(has(text, "phi = (1 - exp(-2*dt))/2\n"));
  CHECK(has(text, "D_x = b*x^2\n"));
  CHECK(has(text, "next(x) = x*(1 + phi*a)/(1 + phi*b*x)\n"));
  CHECK(has(sandbox.succeed("explain --model verhulst --scheme patankar --latex").out,
            "x_{n+1} &= \\frac{"));
}

TEST_CASE("LaTeX gives each name its own symbol, and breaks a long sum") {
  const Sandbox sandbox;
  sandbox.write("m.ode", "par n=2, lam=1, lambda=1\nx(t+1) = lam*x^n + lambda\n");
  CHECK(has(sandbox.succeed("explain --model m.ode --latex").out,
            R"(x_{j+1} &= \mathrm{lam} \, x_{j}^{n} + \mathrm{lambda})"));
  const std::string text =
      sandbox.succeed("explain --model mutualism --scheme trapezoid --latex").out;
  CHECK(has(text, R"(x_{n+1} &= x_{n} + h \biggl()"));
  CHECK(has(text, "\\\\\n    &\\quad "));
  CHECK_FALSE(has(text, "\\left"));
}

TEST_CASE("a result holds its job, and an axis gives way to a dataset's name") {
  const Sandbox sandbox;
  sandbox.write("m.ode", "par status=1\nx' = -status*x\naux twice = 2*x + t\ninit x=1\n");
  sandbox.succeed(
      "run --model m.ode --scheme euler --vary status=1,2 --set dt=0.25 --transient 1 --keep 2 "
      "--compute error -o a.h5");
  sandbox.shell("rm m.ode");
  sandbox.succeed("run a.h5 -o b.h5");
  const ResultFile file = ResultFile::open(sandbox.path("b.h5"));
  CHECK(file.axes() == std::vector<std::string>{"status_axis"});
  CHECK(file.read("orbit") == std::vector{0.75, 0.5625, 0.5, 0.25});
  CHECK(file.read("auxiliary") == std::vector{1.75, 1.625, 1.25, 1.0});
  CHECK(file.read("error")[3] == relatively(std::exp(-1) - 0.25, 1e-12));
}

}  // namespace bifsweep::testing
