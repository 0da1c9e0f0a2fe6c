#include <doctest/doctest.h>

#include "tests/support/sandbox.hpp"

namespace bifsweep {
namespace {

using doctest::Contains;
using testing::Outcome;
using testing::Sandbox;

const std::string orbits = "run --model budworm --scheme euler --compute orbit --keep 8 ";
const std::string endless = orbits + "--every-step --threads 1 --transient 1e12 ";

doctest::String said(const Outcome& outcome) { return (outcome.out + outcome.err).c_str(); }

std::string until(const std::string& condition) {
  return "timeout 60 sh -c 'until " + condition + "; do sleep 0.02; done'\n";
}

TEST_CASE("a model's file may have any name") {
  const Sandbox sandbox;
  for (const std::string name : {"it's \"odd\" #1", " l\u2019\u00e9t\u00e9\nscheme = \xff "}) {
    sandbox.write(name + ".ode", "par a=1\nx' = a - x\n");
    sandbox.succeed("run --model *.ode --vary a=1:2:3 --force -o a.h5 && rm *.ode");
    sandbox.succeed("run a.h5 --force -o b.h5");
    CHECK(sandbox.read("a.h5") == sandbox.read("b.h5"));
    sandbox.succeed("plot a.h5 -o a.png");
  }
}

TEST_CASE("a merge sets all damaged shards aside, and the same runs make them again") {
  const Sandbox sandbox;
  const std::string job = orbits + "--vary r=0.3:2:9000 --transient 1 --compress 1 ";
  const auto run_shards = [&] {
    for (const char* shard : {"0/2", "1/2"}) sandbox.succeed(job + "-o a.h5 --shard " + shard);
  };
  run_shards();
  const std::string first = sandbox.read("a.shard-0-of-2.h5");
  for (const char* name : {"a.shard-0-of-2.h5", "a.shard-1-of-2.h5"}) {
    std::string bytes = sandbox.read(name);
    sandbox.write(name, bytes.replace(bytes.size() / 2, 4, "junk"));
  }
  CHECK(said(sandbox.run("merge a.shard* -o a.h5")) ==
        Contains("set aside as a.damaged-shard-1-of-2"));
  run_shards();
  sandbox.write("a.shard-0-of-2.h5", first.substr(0, first.size() / 2));
  CHECK(said(sandbox.run("merge a.shard* -o a.h5")) == Contains("cut short (it is set aside"));
  run_shards();
  CHECK(sandbox.read("a.shard-0-of-2.h5") == first);
  sandbox.succeed("merge a.shard* -o a.h5");
}

TEST_CASE("shards of builds whose functions differ in the last bit are not merged unawares") {
  const Sandbox sandbox;
  sandbox.write("other.c",
                "#include <math.h>\n#define OTHER(name) double name(double x) { return erf(x); }\n"
                "OTHER(Sleef_finz_erfd1_u10purecfma) OTHER(Sleef_cinz_erfd1_u10purec)\n");
  const std::string job = "bifsweep " + orbits + "--vary r=1:2:900 -o a.h5 --shard ";
  REQUIRE(sandbox
              .shell("cc -shared -fPIC other.c -o other.so -lm && " + job + "0/2 && " +
                     "ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD=./other.so " + job + "1/2")
              .status == 0);
  const Outcome refused = sandbox.run("merge a.shard* -o a.h5");
  CHECK(refused.status == 2);
  CHECK(said(refused) == Contains("shard 1 of 2 is from another build"));
  CHECK(said(sandbox.succeed("merge a.shard* --mixed-builds -o a.h5")) ==
        Contains("Note: its shards were made by different builds"));
}

TEST_CASE("a job that was suspended, and taken over, stops without touching its heir's files") {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.shell(
      "bifsweep " + orbits + "--every-step --transient 1e5 --vary r=1:2:1000000 -o o.h5 &\n" +
      until("test -e o.h5.partial") +
      "kill -STOP $!; rm o.h5.*; for f in lock partial journal; do echo heir >o.h5.$f; done\n"
      "kill -CONT $!; wait $!; echo $?; cat o.h5*");
  CHECK(outcome.out == "1\nheir\nheir\nheir\n");
  CHECK(said(outcome) == Contains("has taken over o.h5"));
}

#ifndef __SANITIZE_ADDRESS__  // That needs terabytes of address space.
TEST_CASE("a run does with the threads that it can start, and says when memory is short") {
  const Sandbox sandbox;
  const std::string limited = "prlimit --as=3000000000 --stack=100000000 bifsweep " + orbits;
  const Outcome few = sandbox.shell(limited + "--vary r=1:2:900 --threads 99 -o few.h5");
  CHECK(said(few) == Contains("cannot start 99 threads"));
  sandbox.succeed(orbits + "--vary r=1:2:900 -o all.h5");
  CHECK(sandbox.read("few.h5") == sandbox.read("all.h5"));

  const Outcome full =
      sandbox.shell("prlimit --as=1000000000 bifsweep " + orbits + "--keep 200000000 --dry-run");
  CHECK(full.status == 1);
  CHECK(said(full) == Contains("out of memory; lower --threads or --keep"));
}
#endif

TEST_CASE("progress is shown before the first tile ends, and makes way for what follows") {
  const Sandbox sandbox;
  sandbox.write("job.sh", "echo $$ >pid; BIFSWEEP_PROGRESS= exec bifsweep " + endless + "-o o.h5");
  const Outcome outcome =
      sandbox.shell("script -qec 'sh job.sh' /dev/null >screen &\n" + until("grep -q cell screen") +
                    "kill -INT $(cat pid); wait $!");
  const doctest::String screen = sandbox.read("screen").c_str();
  CHECK(outcome.status == 130);
  CHECK(screen == Contains("---] 0% of 1 cell, 0 of 1 subtask, "));
  CHECK(screen == Contains("so far\r\033[Kbifsweep: interrupted"));
}

TEST_CASE("a command that is stuck still shows that it runs, and a signal ends it") {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.shell(
      "mkfifo never.ode; BIFSWEEP_PROGRESS= bifsweep audit --model never.ode 2>log &\n" +
      until("grep -q far log") + "kill -INT $!; wait $!");
  CHECK(outcome.status == 130);
  CHECK(doctest::String(sandbox.read("log").c_str()) ==
        Contains(" s so far\nbifsweep: interrupted\n"));
}

}  // namespace
}  // namespace bifsweep
