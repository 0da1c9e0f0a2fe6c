#include "sweeps/driver/shard_set.hpp"

#include <algorithm>
#include <map>

#include "engine/errors.hpp"
#include "models/text.hpp"
#include "sweeps/driver/resources.hpp"
#include "sweeps/driver/shards.hpp"
#include "sweeps/store/result_file.hpp"
#include "sweeps/version.hpp"

namespace bifsweep {
namespace {

struct ShardFile {
  std::string path;
  Shard shard;
  std::size_t job_hash = 0;

  /// Equal for the shards that belong together.
  std::pair<std::size_t, std::size_t> family() const { return {job_hash, shard.count}; }
};

ShardFile inspect(const std::string& path) {
  const ResultFile file = ResultFile::open(path);
  const auto shard = file.attribute("shard");
  if (!shard) throw InputError(path + " is a whole result, not a shard");
  if (!file.attribute("shard_checksum")) throw InputError(path + " is unfinished");
  const std::string version = file.attribute("program_version").value_or("");
  if (version != program_version()) {
    throw InputError(path + " is from bifsweep " + version + ", and this is " + program_version() +
                     ": merge with that one, or remove it");
  }
  std::string job;
  for (const char* name : {"command", "job", "model"}) job += file.attribute(name).value_or("");
  return {path, read_shard({"shard", *shard, path}), std::hash<std::string>()(job)};
}

/// A file of the family that most files are of.
ShardFile typical(const std::vector<ShardFile>& files) {
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> votes;
  for (const ShardFile& file : files) ++votes[file.family()];
  return *std::ranges::max_element(files, {},
                                   [&](const ShardFile& file) { return votes[file.family()]; });
}

/// Such as "shards 0, 3-7 of 9 are missing"; empty if none is.
std::string missing_text(const std::vector<std::string>& paths) {
  std::vector<std::size_t> missing;
  for (std::size_t index = 0; index < paths.size(); ++index) {
    if (paths[index].empty()) missing.push_back(index);
  }
  if (missing.empty()) return "";
  const bool is_one = missing.size() == 1;
  return (is_one ? "shard " : "shards ") + listed(ranges_of(missing)) + " of " +
         std::to_string(paths.size()) + (is_one ? " is missing" : " are missing") +
         "; the same run or submit makes what is missing";
}

}  // namespace

std::vector<std::string> ordered_shards(const std::vector<std::string>& paths) {
  std::vector<std::string> faults;
  std::vector<ShardFile> files;
  for (const std::string& path : paths) {
    throw_if_stopped();
    try {
      files.push_back(inspect(path));
    } catch (const InputError& error) {
      faults.emplace_back(error.what());
    }
  }
  if (files.empty()) throw InputError(paths.empty() ? "no shard is named" : listed(faults, "; "));

  const ShardFile usual = typical(files);
  std::vector<std::string> ordered(usual.shard.count);
  for (const ShardFile& file : files) {
    if (file.job_hash != usual.job_hash) {
      faults.push_back(file.path + " is from another job than " + usual.path);
    } else if (file.shard.count != usual.shard.count) {
      faults.push_back(file.path + " is one of " + std::to_string(file.shard.count) +
                       " shards, but " + usual.path + " is one of " +
                       std::to_string(usual.shard.count));
    } else if (!ordered[file.shard.index].empty()) {
      faults.push_back("shard " + std::to_string(file.shard.index) +
                       " is doubled: " + ordered[file.shard.index] + " and " + file.path);
    } else {
      ordered[file.shard.index] = file.path;
    }
  }
  if (const std::string text = missing_text(ordered); !text.empty()) faults.push_back(text);
  if (!faults.empty()) throw InputError(listed(faults, "; "));
  return ordered;
}

}  // namespace bifsweep
