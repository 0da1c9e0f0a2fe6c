#include "sweeps/driver/resources.hpp"

#include <sched.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <sstream>

#include "engine/errors.hpp"
#include "models/text.hpp"
#include "sweeps/store/files.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t most_shards = 1'000'000;
constexpr int most_cores = 1 << 20;

std::optional<std::size_t> whole_number(std::string_view text) {
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

std::string_view environment(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? "" : text;
}

std::optional<std::size_t> number_in(const char* name) { return whole_number(environment(name)); }

std::size_t affinity_cores() {
  std::array<cpu_set_t, 16> mask{};  // One set holds only 1024 cores.
  if (sched_getaffinity(0, sizeof mask, mask.data()) != 0) return 1;
  return CPU_COUNT_S(sizeof mask, mask.data());
}

std::optional<std::size_t> slurm_cores() {
  if (const auto per_task = number_in("SLURM_CPUS_PER_TASK")) return per_task;
  const auto on_node = number_in("SLURM_CPUS_ON_NODE");
  // The tasks of an `srun` share the node. The list is like "4(x2),3", the largest first.
  const std::string_view list = environment("SLURM_STEP_TASKS_PER_NODE");
  const std::size_t tasks = whole_number(list.substr(0, list.find_first_of("(,"))).value_or(1);
  return on_node && tasks > 1 ? *on_node / tasks : on_node;
}

std::optional<int> quota_in(const std::string& folder) {
  std::istringstream fields(read_small_file(folder + "/cpu.max") +
                            read_small_file(folder + "/cpu.cfs_quota_us") +
                            read_small_file(folder + "/cpu.cfs_period_us"));
  long quota = 0;
  long period = 0;
  if (!(fields >> quota >> period) || quota <= 0 || period <= 0) return std::nullopt;
  return static_cast<int>(std::min<long>((quota + period - 1) / period, most_cores));
}

std::optional<Shard> array_shard(const std::string& where) {
  const auto task = number_in("SLURM_ARRAY_TASK_ID");
  if (!task) return std::nullopt;
  const std::size_t first = number_in("SLURM_ARRAY_TASK_MIN").value_or(0);
  const std::size_t step = std::max<std::size_t>(1, number_in("SLURM_ARRAY_TASK_STEP").value_or(1));
  const auto last = number_in("SLURM_ARRAY_TASK_MAX");
  const std::size_t count =
      number_in("SLURM_ARRAY_TASK_COUNT").value_or(last ? (*last - first) / step + 1 : 0);
  if (count == 0 || *task < first || (last && *last != first + (count - 1) * step)) {
    throw InputError(where + ": this Slurm array is not one unbroken range, so it does not say " +
                     "how many shards there are; write --shard $SLURM_ARRAY_TASK_ID/N");
  }
  return Shard{(*task - first) / step, count};
}

std::optional<Shard> rank_shard(bool in_array) {
  // Under `mpirun`, Slurm's own variables describe the launcher's helpers, so they come last.
  std::vector<std::array<const char*, 2>> launchers{
      {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
      {"PMI_RANK", "PMI_SIZE"},
      {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}};
  // A batch script has these two as well, but runs once however many tasks it was granted.
  if (!in_array && environment("ENVIRONMENT") != "BATCH") {
    launchers.push_back({"SLURM_PROCID", "SLURM_NTASKS"});
  }
  for (const auto& [rank, size] : launchers) {
    if (number_in(rank) && number_in(size)) return Shard{*number_in(rank), *number_in(size)};
  }
  return std::nullopt;
}

Shard launched_shard(const std::string& where) {
  const auto array = array_shard(where);
  const auto rank = rank_shard(array.has_value());
  if (!array && !rank) {
    throw InputError(where + ": 'auto' needs a Slurm array, srun or mpirun; elsewhere write K/N");
  }
  const Shard outer = array.value_or(Shard{});
  const Shard inner = rank.value_or(Shard{});
  return {outer.index * inner.count + inner.index, outer.count * inner.count};
}

Shard written_shard(std::string_view text, const std::string& where) {
  const std::size_t slash = text.find('/');
  const auto index = whole_number(text.substr(0, slash));
  const auto count = whole_number(slash == std::string::npos ? "" : text.substr(slash + 1));
  if (!index || !count) {
    throw InputError(where + ": '" + std::string(text) + "' is neither K/N, such as 0/4, nor auto");
  }
  return {*index, *count};
}

}  // namespace

std::optional<int> cgroup_cores(const std::string& membership, const std::string& mount) {
  std::optional<int> least;
  std::istringstream lines(membership);
  for (std::string id, controllers, path; std::getline(lines, id, ':') &&
                                          std::getline(lines, controllers, ':') &&
                                          std::getline(lines, path);) {
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) {
      continue;
    }
    for (;; path = folder_of(path)) {  // A parent's quota binds its children.
      const auto cores = quota_in(mount + "/" + controllers + path);
      if (cores && (!least || cores < least)) least = cores;
      if (path.size() <= 1) break;
    }
  }
  return least;
}

int granted_threads() {
  std::size_t cores = affinity_cores();
  cores = std::min(cores, slurm_cores().value_or(cores));
  const auto quota = cgroup_cores(read_small_file("/proc/self/cgroup"), "/sys/fs/cgroup");
  return std::max(1, std::min(static_cast<int>(cores), quota.value_or(most_cores)));
}

Shard read_shard(const Setting& setting) {
  const std::string text = lower_case(trimmed(setting.value));
  const Shard shard =
      text == "auto" ? launched_shard(setting.where) : written_shard(text, setting.where);
  if (shard.count == 0 || shard.count > most_shards) {
    throw InputError(setting.where + ": the number of shards must be from 1 to " +
                     std::to_string(most_shards));
  }
  if (shard.index >= shard.count) {
    throw InputError(setting.where + ": there is no shard " + std::to_string(shard.index) + " of " +
                     std::to_string(shard.count) + "; they count from 0 to " +
                     std::to_string(shard.count - 1));
  }
  return shard;
}

}  // namespace bifsweep
