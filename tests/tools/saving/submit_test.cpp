#include <doctest/doctest.h>

#include <tuple>

#include "tests/support/locations.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep {
namespace {

using doctest::Contains;

/// A folder with a job of 36 tiles, on a machine whose `sbatch` is tests/support/slurm/sbatch.
struct Cluster : testing::Sandbox {
  Cluster() {
    write("it's a job.ini", "model = budworm\ncompute = orbit\nvary = r=1:2:9000\nkeep = 4\n");
  }

  testing::Outcome submit(const std::string& words, const std::string& variables = "") const {
    return shell("rm -f queue; " + variables + " PATH='" +
                 testing::source_path("tests/support/slurm") + "':$PATH bifsweep submit it*.ini " +
                 words);
  }
  doctest::String queue() const { return read("queue").c_str(); }
};

doctest::String errors_of(const testing::Outcome& outcome) { return outcome.err.c_str(); }

TEST_CASE("submit keeps odd paths as text, and redoes only the missing and the damaged shards") {
  const Cluster cluster;
  const std::string words = "--set dt=0.5 --shards 3 -o \"a \\$(b) 'c'.h5\"";
  CHECK(errors_of(cluster.submit(words, "RUN='0|2|m'")) == Contains("shard 1 of 3 is missing"));
  CHECK(cluster.queue() == Contains("101 bifsweep array=0-2 "));
  CHECK(cluster.queue() == Contains("after=afterany:101\n"));

  const std::string first = "a $(b) 'c'.shard-0-of-3.h5";
  std::string bytes = cluster.read(first);
  bytes[bytes.size() * 2 / 3] ^= 1;
  cluster.write(first, bytes);
  CHECK(errors_of(cluster.submit(words, "RUN='.*'")) == Contains("0-of-3.h5 is damaged"));
  CHECK(cluster.queue() == Contains("array=1 "));
  CHECK(cluster.submit(words, "RUN='.*'").status == 0);
  CHECK(cluster.queue() == Contains("array=0 "));

  cluster.succeed("run it*.ini --set dt=0.5 -o single.h5");
  CHECK(cluster.shell("cmp single.h5 a*\\'.h5").status == 0);
  CHECK(errors_of(cluster.submit(words)) == Contains("already"));
}

TEST_CASE("more shards than an array may have go in several, which a throttle makes take turns") {
  const Cluster cluster;
  CHECK(cluster.submit("--shards 2003 -o o.h5", "RUN=1000").status == 0);
  CHECK(cluster.exists("o.shard-1000-of-2003.h5"));
  CHECK(cluster.exists("o.shard-2001-of-2003.h5"));
  CHECK(cluster.queue() == Contains("103 bifsweep array=0 time= cluster= after=\n"));
  CHECK(cluster.queue() == Contains("after=afterany:101:102:103\n"));
  for (const std::string words :
       {"--shards 5%2 --", "--shards 5 -- --array=0-4%2", "--shards 5 -- -a %2"}) {
    cluster.submit("-o p.h5 --max-array-size 3 " + words);
    CHECK(cluster.queue() ==
          "101 bifsweep array=0-2%2 time= cluster= after=\n"
          "102 bifsweep array=0-1%2 time= cluster= after=afterany:101\n"
          "103 bifsweep-merge array= time= cluster= after=afterany:101:102\n");
  }
  for (const std::string words : {"0", "5%0", "5 -- --array=0-9", "5 -- --time=soon", "5 -- -t"}) {
    CHECK(cluster.submit("-o p.h5 --shards " + words).status == 2);
    CHECK_FALSE(cluster.exists("queue"));
  }
}

TEST_CASE("the merge waits for its array on that array's cluster, whatever sbatch is told") {
  const Cluster cluster;
  CHECK(cluster.submit("--shards 2 -o o.h5 -- --quiet -M east,west").status == 0);
  CHECK(cluster.queue() ==
        Contains("102 bifsweep-merge array= time= cluster=west after=afterany:101\n"));

  const testing::Outcome tested = cluster.submit("--shards 2 -o o.h5 -- --test-only");
  CHECK(tested.status == 0);
  CHECK(errors_of(tested) == Contains("nothing was submitted"));

  const testing::Outcome refused = cluster.submit("--shards 2 -o o.h5 --quiet", "REFUSE=102");
  CHECK(refused.status == 1);
  CHECK(errors_of(refused) == Contains("the array is queued as job 101"));
  CHECK(errors_of(refused) == Contains("bifsweep merge 'o.shard-'*'-of-2.h5' --output=o.h5"));
}

TEST_CASE("the merge gets time enough, however little the shards have") {
  const Cluster cluster;
  // The last is 1e9 cells of 34 bytes, at 300 MB a minute.
  for (const auto& [words, shards, merge] :
       {std::tuple{"-- -t 0:45", "0:45", "30"},
        {"-- --time 1-2", "1-2", "1-2"},
        {"--merge-time 7 -- --time=2", "2", "7"},
        {"--vary r=1:2:1000000000 -- --time=1:00:00", "1:00:00", "114"}}) {
    cluster.submit(std::string("--shards 2 -o o.h5 ") + words);
    CHECK(cluster.queue() == Contains(("array=0-1 time=" + std::string(shards) + " ").c_str()));
    CHECK(cluster.queue() == Contains(("array= time=" + std::string(merge) + " ").c_str()));
  }
}

}  // namespace
}  // namespace bifsweep
