#include <doctest/doctest.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <latch>
#include <map>

#include "engine/errors.hpp"
#include "engine/monitor.hpp"
#include "sweeps/analyses/parallel.hpp"
#include "sweeps/driver/pipeline.hpp"
#include "sweeps/driver/resources.hpp"
#include "sweeps/driver/shards.hpp"
#include "sweeps/driver/threads.hpp"
#include "sweeps/driver/tile_shape.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep {
namespace {

using Sizes = std::vector<std::size_t>;
using Variables = std::map<std::string, std::string>;

/// Sets environment variables for as long as it lives.
class Environment {
 public:
  explicit Environment(Variables variables) : variables_(std::move(variables)) {
    for (const auto& [name, value] : variables_) setenv(name.c_str(), value.c_str(), 1);
  }
  ~Environment() {
    for (const auto& variable : variables_) unsetenv(variable.first.c_str());
  }

 private:
  Variables variables_;
};

std::string shard_for(const std::string& text, const Variables& variables = {}) {
  const Environment environment(variables);
  const Shard shard = read_shard({"shard", text, "--shard"});
  return std::to_string(shard.index) + "/" + std::to_string(shard.count);
}

Variables slurm_array(int task, int first, int last, int step, int count) {
  return {{"SLURM_ARRAY_TASK_ID", std::to_string(task)},
          {"SLURM_ARRAY_TASK_MIN", std::to_string(first)},
          {"SLURM_ARRAY_TASK_MAX", std::to_string(last)},
          {"SLURM_ARRAY_TASK_STEP", std::to_string(step)},
          {"SLURM_ARRAY_TASK_COUNT", std::to_string(count)},
          {"SLURM_PROCID", "0"},
          {"SLURM_NTASKS", "4"}};
}

TEST_CASE("a shard is written K/N") {
  CHECK(shard_for("2/7") == "2/7");
  for (const char* text : {"7/7", "0/0", "-1/3", "3", "1/2/3", "a/b", "", "0/99999999999"}) {
    CHECK_THROWS_AS(shard_for(text), InputError);
  }
}

TEST_CASE("a shard comes from a Slurm array, srun or mpirun") {
  CHECK(shard_for("auto", slurm_array(3, 0, 9, 1, 10)) == "3/10");
  CHECK(shard_for("auto", slurm_array(10, 1, 10, 1, 10)) == "9/10");
  CHECK(shard_for("auto", slurm_array(8, 0, 12, 4, 4)) == "2/4");
  CHECK_THROWS_AS(shard_for("auto", slurm_array(5, 1, 7, 1, 3)), InputError);

  Variables steps_in_array = slurm_array(3, 0, 9, 1, 10);
  steps_in_array["SLURM_PROCID"] = "1";
  steps_in_array["SLURM_STEP_NUM_TASKS"] = "2";
  CHECK(shard_for("auto", steps_in_array) == "7/20");

  Variables launcher{{"SLURM_PROCID", "0"}, {"SLURM_NTASKS", "6"}, {"ENVIRONMENT", "BATCH"}};
  CHECK_THROWS_AS(shard_for("auto", launcher), InputError);
  launcher["SLURM_STEP_NUM_TASKS"] = "2";
  CHECK(shard_for("auto", launcher) == "0/2");
  launcher.insert({{"OMPI_COMM_WORLD_RANK", "5"}, {"OMPI_COMM_WORLD_SIZE", "6"}});
  CHECK(shard_for("auto", launcher) == "5/6");
  CHECK(shard_for("auto", {{"PMI_RANK", "1"}, {"PMI_SIZE", "3"}}) == "1/3");
}

TEST_CASE("Slurm's grant lowers the number of threads and never raises it") {
  const auto threads_with = [](const Variables& variables) {
    const Environment environment(variables);
    return granted_threads();
  };
  CHECK(threads_with({{"SLURM_CPUS_ON_NODE", "1"}}) == 1);
  CHECK(threads_with({{"SLURM_CPUS_ON_NODE", "64"}, {"SLURM_CPUS_PER_TASK", "1"}}) == 1);
  CHECK(threads_with({{"SLURM_CPUS_ON_NODE", "8"}, {"SLURM_STEP_TASKS_PER_NODE", "8(x2)"}}) == 1);
  CHECK(threads_with({{"SLURM_CPUS_PER_TASK", "100000"}}) == granted_threads());
}

TEST_CASE("the tightest cgroup quota counts, a parent's too") {
  const testing::Sandbox sandbox;
  sandbox.write("cpu.max", "max 100000\n");
  sandbox.write("jobs/cpu.max", "250000 100000\n");
  sandbox.write("jobs/7/cpu.max", "800000 100000\n");
  sandbox.write("cpu,cpuacct/box/cpu.cfs_quota_us", "50000\n");
  sandbox.write("cpu,cpuacct/box/cpu.cfs_period_us", "100000\n");
  CHECK(cgroup_cores("0::/jobs/7\n", sandbox.path("")) == 3);
  CHECK(cgroup_cores("3:cpuset:/\n2:cpu,cpuacct:/box\n0::/\n", sandbox.path("")) == 1);
  CHECK_FALSE(cgroup_cores("0::/elsewhere\n", sandbox.path("")));
}

Sizes listed_tiles(const Share& share) {
  Sizes tiles;
  while (tiles.size() < share.size()) tiles.push_back(share[tiles.size()]);
  return tiles;
}

TEST_CASE("shards share out every tile once, and a costly column evenly") {
  for (const std::size_t count : Sizes{1, 3, 7, 8, 5000}) {
    Sizes all;
    for (std::size_t index = 0; index < count; ++index) {
      const Sizes tiles = listed_tiles({{{4099}, {1}}, {index, count}});
      CHECK(tiles.size() - 4099 / count <= 1);
      for (const std::size_t tile : tiles) REQUIRE(shard_of_tile(tile, count) == index);
      all.insert(all.end(), tiles.begin(), tiles.end());
    }
    CHECK(all.size() == 4099);
  }
  Sizes loads(8);
  for (std::size_t row = 0; row < 800; ++row) ++loads[shard_of_tile(8 * row, 8)];
  CHECK(std::ranges::max(loads) < 130);
}

TEST_CASE("tiles fill the lanes, bound the memory and waste little of the file") {
  for (const Sizes& grid : {Sizes{},
                            {1},
                            {2000},
                            {100'000'000},
                            {512, 512},
                            {10'000, 10'000},
                            {3, 1, 100'000},
                            {33, 33, 33},
                            {3, 3, 3, 3, 3, 3, 3, 3, 3, 3}}) {
    for (const CellCost cell : {CellCost{50, 3e-9}, {2000, 1e-6}, {50, 3e-5}, {50, 1}, {8e7, 1}}) {
      const Tiling tiling{grid, choose_tile_shape(grid, cell)};
      const std::size_t cells = Slab{{}, tiling.tile_shape}.size();
      CHECK((cells == 1 || static_cast<double>(cells) * cell.bytes < 16e6));
      CHECK((cell.bytes > 1e6 || cells >= std::min<std::size_t>(40, tiling.cell_count())));
      CHECK(10 * cells * tiling.tile_count() <= 14 * tiling.cell_count());
    }
  }
  CHECK(choose_tile_shape({512, 512}, {50, 3e-5}) == Sizes{16, 16});
  CHECK(Tiling{{2000}, choose_tile_shape({2000}, {50, 1e-3})}.tile_count() == 32);
  // Many chunks ask for large tiles, but no chunk outgrows a reader's cache.
  CHECK(choose_tile_shape({512, 512}, {3000, 1e-5, 0, 1024, 150}) == Sizes{32, 32});
  CHECK(choose_tile_shape({512, 512}, {3000, 1e-5, 0, 2048, 150}) == Sizes{16, 32});
}

TEST_CASE("tiles are consumed in order, with few in flight, until the first failure") {
  const Share tiles{{{3000}, {1}}, {1, 3}};
  std::atomic<int> in_flight = 0;
  const auto produce = [&](std::size_t index) {
    if (++in_flight > 6) throw std::length_error("too many");
    return PackedTile{.index = index};
  };
  Sizes consumed;
  const auto stream = [&](const std::function<void(const PackedTile&)>& consume) {
    with_threads(4, [&] { stream_tiles(tiles, 6, produce, consume); });
  };
  stream([&](const PackedTile& tile) {
    consumed.push_back(tile.index);
    --in_flight;
  });
  CHECK(consumed == listed_tiles(tiles));
  CHECK_THROWS_AS(stream([](const auto&) { throw InputError("no"); }), InputError);
}

TEST_CASE("all threads take part, and share the monitor of the one that started them") {
  Monitor monitor;
  const Monitor::Scope scope(monitor);
  std::latch all_there(3);
  std::atomic<int> stopped = 0;
  with_threads(3, [&] {
    for_each_in_parallel(3, [&](std::size_t) {
      all_there.arrive_and_wait();
      monitor.cancel();
      try {
        throw_if_stopped();
      } catch (const Interrupted&) {
        ++stopped;
      }
    });
  });
  CHECK(stopped == 3);
  CHECK(monitor.progress().subtasks_done == 3);
}

}  // namespace
}  // namespace bifsweep
