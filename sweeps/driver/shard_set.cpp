#include "sweeps/driver/shard_set.hpp"

#include <algorithm>

#include "models/text.hpp"
#include "sweeps/driver/resources.hpp"
#include "sweeps/driver/shards.hpp"
#include "sweeps/store/damaged_file.hpp"
#include "sweeps/store/files.hpp"
#include "sweeps/store/result_file.hpp"

namespace bifsweep {
namespace {

struct ShardFile {
  std::string path;
  Shard shard;
  std::size_t job_hash = 0;
  std::string build;
};

ShardFile inspect(const std::string& path) {
  const ResultFile file = ResultFile::open(path);
  const auto shard = file.attribute("shard");
  if (!shard) throw InputError(path + " is a whole result, not a shard");
  if (!file.attribute("shard_checksum")) throw InputError(path + " is unfinished");
  std::string job;
  for (const char* name : {"command", "job", "model"}) job += file.attribute(name).value_or("");
  return {path, read_shard({"shard", *shard, path}), std::hash<std::string>()(job),
          file.attribute("shard_build").value_or(file.attribute("program_version").value_or(""))};
}

/// The first file of the kind that most files are of.
template <class KindOf>
const ShardFile& typical(const std::vector<ShardFile>& files, const KindOf& kind_of) {
  std::map<decltype(kind_of(files.front())), std::size_t> votes;
  for (const ShardFile& file : files) ++votes[kind_of(file)];
  return *std::ranges::max_element(files, {}, [&](auto& file) { return votes[kind_of(file)]; });
}

/// Such as "shards 0, 3-7 of 9 are".
std::string shards_are(const std::vector<std::size_t>& indices, std::size_t count) {
  const bool is_one = indices.size() == 1;
  return (is_one ? "shard " : "shards ") + listed(ranges_of(indices)) + " of " +
         std::to_string(count) + (is_one ? " is" : " are");
}

void require_one_build(const std::vector<ShardFile>& files) {
  const ShardFile& usual = typical(files, [](const ShardFile& file) { return file.build; });
  std::map<std::string, std::vector<std::size_t>> others;
  for (const ShardFile& file : files) {
    if (file.build != usual.build) others[file.build].push_back(file.shard.index);
  }
  if (others.empty()) return;
  std::string text;
  for (auto& [build, indices] : others) {
    std::ranges::sort(indices);
    text += shards_are(indices, files.size()) + " from another build (" + build + "), ";
  }
  throw InputError(text + "and the values may differ from those of the rest (" + usual.build +
                   "); remove the one kind and run it again with the other build, or join them " +
                   "as they are with --mixed-builds");
}

}  // namespace

std::string set_aside(const std::string& path) {
  if (!shard_in_name(path)) return "";
  // No pattern that finds the shards will find this name.
  std::string name = path.substr(0, path.rfind('.'));
  name.insert(name.rfind(".shard-") + 1, "damaged-");
  return rename_file(path, name) ? " (it is set aside as " + name + ")" : " (remove it)";
}

ShardSet gather_shards(const std::vector<std::string>& paths, bool allow_mixed_builds) {
  if (paths.empty()) throw InputError("no shard is named");
  std::vector<std::string> faults;
  std::vector<ShardFile> files;
  bool has_strangers = false;
  for (const std::string& path : paths) {
    throw_if_stopped();
    try {
      files.push_back(inspect(path));
    } catch (const DamagedFile& error) {
      faults.push_back(error.what() + set_aside(path));
    } catch (const InputError& error) {
      faults.emplace_back(error.what());
      has_strangers = has_strangers || (shard_in_name(path) && file_exists(path));
    }
  }
  if (files.empty()) throw InputError(listed(faults, "; "));

  const ShardFile& usual = typical(
      files, [](const ShardFile& file) { return std::pair(file.job_hash, file.shard.count); });
  ShardSet set{std::vector<std::string>(usual.shard.count)};
  for (const ShardFile& file : files) {
    if (file.job_hash != usual.job_hash) {
      faults.push_back(file.path + " is from another job than " + usual.path);
      has_strangers = true;
    } else if (file.shard.count != usual.shard.count) {
      faults.push_back(file.path + " is one of " + std::to_string(file.shard.count) +
                       " shards, but " + usual.path + " is one of " +
                       std::to_string(usual.shard.count));
    } else if (!set.paths[file.shard.index].empty()) {
      faults.push_back("shard " + std::to_string(file.shard.index) +
                       " is doubled: " + set.paths[file.shard.index] + " and " + file.path);
    } else {
      set.paths[file.shard.index] = file.path;
      set.builds.emplace(file.build, file.path);
    }
  }
  std::vector<std::size_t> missing;
  for (std::size_t index = 0; index < set.paths.size(); ++index) {
    if (set.paths[index].empty()) missing.push_back(index);
  }
  if (!missing.empty()) {
    faults.push_back(shards_are(missing, set.paths.size()) + " missing; " +
                     (has_strangers ? "move away what does not belong, and " : "") +
                     "the same run or submit makes what is missing");
  }
  if (!faults.empty()) throw InputError(listed(faults, "; "));
  if (!allow_mixed_builds) require_one_build(files);
  return set;
}

}  // namespace bifsweep
