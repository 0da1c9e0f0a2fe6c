#include <doctest/doctest.h>

#include <algorithm>

#include "sweeps/store/result_file.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep {
namespace {

using doctest::Contains;
using testing::Outcome;
using testing::Sandbox;

/// Each run of blanks as one.
doctest::String squeezed(std::string text) {
  const auto both_blank = [](char left, char right) { return left == ' ' && right == ' '; };
  text.erase(std::unique(text.begin(), text.end(), both_blank), text.end());
  return text.c_str();
}

void check_refusal(const Outcome& outcome, const char* words) {
  CHECK(outcome.status == 2);
  CHECK(squeezed(outcome.err) == Contains(words));
  CHECK(std::ranges::count(outcome.err, '\n') == 1);
}

const std::string small_job = "run --model budworm --scheme euler --compute orbit --keep 2 ";
const std::string chaotic_job =
    "run --model budworm --scheme euler,heun --vary r=0.3:4:67 --vary dt=0.5:1.2:45 --transient "
    "200 "
    "--keep 4 --quiet ";

TEST_CASE("the summary counts what became of the cells, and show repeats it") {
  const Sandbox sandbox;
  // Undefined for p < 0; else x is multiplied by m - sqrt(p) at each step.
  sandbox.write("m.ode", "par p=0, m=0\nx(t+1) = (m - sqrt(p))*x\ninit x=1\n");
  const Outcome outcome = sandbox.succeed(
      "run --model m.ode --vary p=-1,0,1 --vary m=0.5,1,3,4 --compute orbit -o m.h5");
  CHECK(squeezed(outcome.err) == Contains("Wrote m.h5"));
  for (const std::string& text : {outcome.err, sandbox.succeed("show m.h5").out}) {
    for (const char* part :
         {"12 cells", "bounded 4\n", "diverged 4\n", "undefined 4\n", "went negative 1\n"}) {
      CHECK(squeezed(text) == Contains(part));
    }
  }
}

TEST_CASE("show lists the points of a single cell") {
  const Sandbox sandbox;
  sandbox.write("m.ode", "x' = x*(1 - x)\ninit x=0.5\n#: box x=-1:2\n");
  sandbox.succeed("run --model m.ode --scheme euler --set dt=2.5 -o m.h5");
  const doctest::String text = squeezed(sandbox.succeed("show m.h5").out);
  CHECK(text == Contains("eigenvalues\n 0 unstable 1\n 1 stable -1\n"));
  CHECK(text == Contains("multipliers\n 0 unstable 3.5\n 1 unstable -1.5\n"));
}

TEST_CASE("export gives a row per value and a column per dimension") {
  const Sandbox sandbox;
  sandbox.write("m.ode", "par a=1\nx(t+1) = x/a\ninit x=1\n");
  sandbox.succeed("run --model m.ode --vary a=0.5,4 --transient 1 --keep 2 -o m.h5");
  CHECK(sandbox.succeed("export m.h5 orbit").out ==
        "scheme,a,sample,variable,orbit\n"
        "map,0.5,0,x,2\nmap,0.5,1,x,4\nmap,4,0,x,0.25\nmap,4,1,x,0.0625\n");
  CHECK(sandbox.succeed("export m.h5 a").out == "a\n0.5\n4\n");
  check_refusal(sandbox.run("export m.h5 orbits"), "did you mean 'orbit'");
}

TEST_CASE("an output that cannot be written, or cannot fit, is refused and leaves no file") {
  const Sandbox sandbox;
  check_refusal(sandbox.run(small_job), "-o");
  check_refusal(sandbox.run(small_job + "-o nowhere/out.h5"), "no folder nowhere");
  check_refusal(sandbox.run(small_job + "--dry-run -o nowhere/out.h5"), "no folder nowhere");
  check_refusal(sandbox.run(small_job + "--force -o ."), "a folder");
  check_refusal(sandbox.run(small_job + "-o " + std::string(300, 'x')), "too long");
  check_refusal(sandbox.run("run --model budworm --scheme euler --compute orbit --keep 1000000 "
                            "--vary r=1:2:30000 --vary dt=1:2:30000 -o out.h5"),
                "7.2 PB");
  CHECK(squeezed(sandbox.succeed(small_job + "--vary r=1:2:5000 --dry-run -o out.h5").out) ==
        Contains("cells 5,000"));
  CHECK(sandbox.file_count() == 0);
}

TEST_CASE("a damaged or foreign file gets one line from every command") {
  const Sandbox sandbox;
  sandbox.succeed(small_job + "-o good.h5");
  const std::string good = sandbox.read("good.h5");
  sandbox.write("cut.h5", good.substr(0, good.size() / 2));
  sandbox.write("heap.h5", std::string(good).replace(good.find("GCOL") + 16, 512, 512, '\0'));
  sandbox.write("text.h5", "x' = -x\n");
  for (const auto& [name, words] : {std::pair{"cut.h5", "damaged"},
                                    {"heap.h5", "damaged"},
                                    {"text.h5", "not an HDF5 file"},
                                    {"absent.h5", "No such file"}}) {
    check_refusal(sandbox.run(std::string("show ") + name), words);
    check_refusal(sandbox.run(std::string("export ") + name + " orbit"), words);
    check_refusal(sandbox.run(std::string("merge ") + name + " -o out.h5"), words);
  }
  check_refusal(sandbox.run(small_job + "-o text.h5"), "--force");
  check_refusal(sandbox.run(small_job + "-o heap.h5"), "damaged");
  check_refusal(sandbox.run("run heap.h5 -o out.h5"), "damaged");
  check_refusal(sandbox.run("plot heap.h5 -o out.png"), "damaged");
  sandbox.succeed(small_job + "--force -o heap.h5");
  CHECK(sandbox.read("heap.h5") == good);
}

TEST_CASE("a finished job is not run again, and another does not replace it unasked") {
  const Sandbox sandbox;
  sandbox.succeed(small_job + "-o out.h5");
  CHECK(squeezed(sandbox.succeed(small_job + "--threads 1 -o out.h5").err) == Contains("already"));
  check_refusal(sandbox.run(small_job + "--set r=2 -o out.h5"), "another job");
  sandbox.succeed(small_job + "--keep 3 --force -o out.h5");
  CHECK(ResultFile::open(sandbox.path("out.h5")).shape("sample").front() == 3);
  CHECK(sandbox.file_count() == 1);
}

TEST_CASE("a run that fills the disk is carried on by the same command") {
  const Sandbox sandbox;
  const std::string job = small_job + "--vary r=0.3:4:20000 --transient 20000 --every-step ";
  sandbox.succeed(job + "-o whole.h5");
  const Outcome full = sandbox.shell("prlimit --fsize=330000 bifsweep " + job + "-o out.h5");
  CHECK(full.status == 1);
  CHECK(squeezed(full.err) == Contains("make room"));
  CHECK_FALSE(sandbox.exists("out.h5"));
  CHECK(squeezed(sandbox.succeed("show out.h5").out) == Contains("of 20,000 cells"));
  check_refusal(sandbox.run(small_job + "-o out.h5"), "unfinished work of another job");
  CHECK(squeezed(sandbox.succeed(job + "-o out.h5").err) == Contains("Resuming"));
  CHECK(sandbox.shell("cmp whole.h5 out.h5").status == 0);
}

TEST_CASE("a second process is refused, and a signal ends even an endless orbit") {
  const Sandbox sandbox;
  const std::string job =
      "bifsweep " + small_job + "--transient 1000000000000 --every-step -o o.h5";
  const Outcome outcome = sandbox.shell(
      job + " & timeout 60 sh -c 'until test -e o.h5.partial; do sleep 0.05; done'\n" + job +
      "; echo $?; bifsweep show o.h5; kill $!; wait $!; echo $?; ls");
  CHECK(squeezed(outcome.err) == Contains("in use"));
  CHECK(outcome.out ==
        "2\no.h5 is unfinished: 0 of 1 cell (0%) are saved; it is running.\n143\no.h5.journal\n");
}

TEST_CASE("merged shards equal the single run byte for byte") {
  const Sandbox sandbox;
  sandbox.succeed(chaotic_job + "-o single.h5");
  for (const int count : {1, 3, 7}) {
    for (int index = 0; index < count; ++index) {
      sandbox.succeed(chaotic_job + "-o out.h5 --shard " + std::to_string(index) + "/" +
                      std::to_string(count) +
                      (index % 2 == 0 ? " --threads 3" : " --threads 1 --isa baseline"));
    }
    sandbox.succeed("merge out.shard-*-of-" + std::to_string(count) + ".h5 --force -o out.h5");
    CHECK(sandbox.shell("cmp single.h5 out.h5").status == 0);
  }
}

TEST_CASE("basins and audits can be sharded too") {
  const Sandbox sandbox;
  sandbox.write("well.ode", "par a=1\nx' = a*x - x^3\ninit x=0.5\n#: box x=-3:3\n");
  for (const std::string job : {"run --vary x=-2:2:1000 --compute basins --compress 1 ",
                                "audit --vary a=1:2:3 --max-dt 3 "}) {
    const std::string words = job + "--model well.ode --scheme euler --force ";
    sandbox.succeed(words + "-o single.h5");
    for (const char* shard : {"0/2", "1/2"}) sandbox.succeed(words + "-o out.h5 --shard " + shard);
    sandbox.succeed("merge out.shard* --force -o out.h5");
    CHECK(sandbox.shell("cmp single.h5 out.h5").status == 0);
  }
}

TEST_CASE("merge names every shard that is wrong") {
  const Sandbox sandbox;
  const std::string job = small_job + "--vary r=0.3:4:50000 --transient 1 --keep 8 ";
  for (const char* shard : {"0/3", "1/3", "2/3"}) sandbox.succeed(job + "-o a.h5 --shard " + shard);
  sandbox.succeed(job + "--set dt=0.7 -o b.h5 --shard 2/3");
  CHECK(squeezed(sandbox.succeed("show b.h5").out) == Contains("1 of 3 shards finished"));

  check_refusal(sandbox.run("merge a.shard-1* -o a.h5"), "shards 0, 2 of 3 are missing");
  check_refusal(sandbox.run("merge a.shard* a.shard-1* -o a.h5"), "shard 1 is doubled");
  check_refusal(sandbox.run("merge b.shard* a.shard-[01]* -o a.h5"),
                "b.shard-2-of-3.h5 is from another job");
  std::string bytes = sandbox.read("a.shard-1-of-3.h5");
  bytes[bytes.size() * 2 / 3] ^= 1;
  sandbox.write("a.shard-1-of-3.h5", bytes);
  check_refusal(sandbox.run("merge a.shard* -o a.h5"), "a.shard-1-of-3.h5 is damaged");
  CHECK(sandbox.file_count() == 4);
}

}  // namespace
}  // namespace bifsweep
