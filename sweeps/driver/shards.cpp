#include "sweeps/driver/shards.hpp"

#include <cstdio>
#include <set>

#include "engine/errors.hpp"
#include "sweeps/analyses/analysis.hpp"
#include "sweeps/store/journal.hpp"

namespace bifsweep {
namespace {

/// The output function of SplitMix64 (Steele, Lea and Flood, 2014).
std::uint64_t scrambled(std::uint64_t value) {
  value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
  value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
  return value ^ (value >> 31);
}

}  // namespace

std::string shard_path(const std::string& output, const std::string& index, std::size_t count) {
  const std::string stem = output.substr(0, output.size() - (output.ends_with(".h5") ? 3 : 0));
  return stem + ".shard-" + index + "-of-" + std::to_string(count) + ".h5";
}

std::string shard_path(const std::string& output, const Shard& shard) {
  return shard_path(output, std::to_string(shard.index), shard.count);
}

std::optional<Shard> shard_in_name(const std::string& path) {
  const std::size_t mark = path.rfind(".shard-");
  Shard shard;
  if (mark == std::string::npos ||
      std::sscanf(&path[mark], ".shard-%7zu-of-%7zu", &shard.index, &shard.count) != 2 ||
      path.substr(mark) != shard_path("", shard)) {
    return std::nullopt;
  }
  return shard;
}

std::vector<Shard> shards_on_disk(const std::string& output) {
  const std::string base = output.substr(output.rfind('/') + 1);
  const std::string journal_ending = journal_path("");
  std::set<std::pair<std::size_t, std::size_t>> found;
  for (std::string name : names_in(folder_of(output))) {
    if (name.ends_with(journal_ending)) name.resize(name.size() - journal_ending.size());
    const std::optional<Shard> shard = shard_in_name(name);
    if (shard && name == shard_path(base, *shard)) found.emplace(shard->count, shard->index);
  }
  std::vector<Shard> shards;
  for (const auto& [count, index] : found) shards.push_back({index, count});
  return shards;
}

std::vector<std::string> ranges_of(const std::vector<std::size_t>& numbers) {
  std::vector<std::string> ranges;
  for (std::size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1) ++last;
    ranges.push_back(std::to_string(numbers[first]) +
                     (last > first ? "-" + std::to_string(numbers[last]) : ""));
  }
  return ranges;
}

Attributes result_attributes(const Job& job, const std::optional<Shard>& shard) {
  Attributes attributes = job_attributes(job);
  if (shard) {
    attributes.emplace_back("shard",
                            std::to_string(shard->index) + "/" + std::to_string(shard->count));
  }
  return attributes;
}

std::size_t shard_of_tile(std::size_t tile, std::size_t shard_count) {
  return (tile + scrambled(tile / shard_count) % shard_count) % shard_count;
}

std::size_t Share::size() const {
  const std::size_t whole_rounds = tiling.tile_count() / shard.count;
  return whole_rounds + ((*this)[whole_rounds] < tiling.tile_count() ? 1 : 0);
}

std::size_t Share::operator[](std::size_t turn) const {
  const std::size_t first = turn * shard.count;
  return first + (shard.index + shard.count - shard_of_tile(first, shard.count)) % shard.count;
}

std::size_t Share::cell_count() const {
  if (shard.count == 1) return tiling.cell_count();
  std::size_t count = 0;
  for (std::size_t turn = size(); turn-- > 0;) {
    throw_if_stopped();
    count += tiling.tile((*this)[turn]).size();
  }
  return count;
}

}  // namespace bifsweep
