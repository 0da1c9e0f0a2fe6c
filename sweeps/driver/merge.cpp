#include "sweeps/driver/merge.hpp"

#include <set>

#include "engine/monitor.hpp"
#include "models/text.hpp"
#include "sweeps/analyses/analyses.hpp"
#include "sweeps/driver/build_id.hpp"
#include "sweeps/driver/pipeline.hpp"
#include "sweeps/driver/plan.hpp"
#include "sweeps/driver/shard_set.hpp"
#include "sweeps/driver/shards.hpp"
#include "sweeps/driver/threads.hpp"
#include "sweeps/store/damaged_file.hpp"
#include "sweeps/store/grid_writer.hpp"
#include "sweeps/store/output_lock.hpp"

namespace bifsweep {
namespace {

/// Any further shards are opened for each tile, which bounds memory and file descriptors.
constexpr std::size_t most_open_shards = 16;

/// The notes and the model's name are those that the run saw, not those of the restored job.
Attributes attributes_of(const ResultFile& shard, const Job& job, const ShardSet& shards) {
  Attributes attributes = job_attributes(job);
  for (auto& [name, text] : attributes) {
    text = shard.attribute(name).value_or(text);
    if (name != "notes" || shards.builds.size() == 1) continue;
    text += std::string(text.empty() ? "" : "\n") +
            "its shards were made by different builds of bifsweep, so like cells may differ";
  }
  return attributes;
}

/// Another build may cut the grid otherwise, and its sound shards would then seem damaged.
void require_same_layout(const ShardSet& shards, const Layout& layout) {
  for (const auto& [build, path] : shards.builds) {
    if (build == build_id()) continue;
    const ResultFile file = ResultFile::open_trusted(path);
    const auto is_alike = [&](const DatasetLayout& dataset) {
      const std::string& name = dataset.spec.name;
      return file.has(name) && file.chunk_shape(name) == dataset.chunk_shape;
    };
    if (file.datasets().size() == layout.datasets.size() &&
        std::ranges::all_of(layout.datasets, is_alike)) {
      continue;
    }
    throw InputError(path + " is from another build (" + build + "), whose files are laid out " +
                     "otherwise than this one's (" + build_id() + "); merge with that one");
  }
}

template <class Value>
std::vector<Value> converted(const std::vector<double>& values) {
  return {values.begin(), values.end()};
}

Block read_block(const ResultFile& shard, const DatasetLayout& dataset, const Slab& cells) {
  const std::vector<std::size_t> shape = shard.shape(dataset.spec.name);
  if (shape.size() != dataset.shape.size()) throw DamagedFile(shard.path());
  Block block{{shape.begin() + static_cast<std::ptrdiff_t>(dataset.first_inner), shape.end()}};
  std::vector<double> values =
      shard.read(dataset.spec.name, dataset.slab(cells, block.inner_shape));
  switch (dataset.spec.type) {
    case ValueType::int8: block.values = converted<std::int8_t>(values); break;
    case ValueType::int32: block.values = converted<std::int32_t>(values); break;
    default: block.values = std::move(values);
  }
  return block;
}

class ShardReader {
 public:
  explicit ShardReader(const std::vector<std::string>& paths) : paths_(paths) {
    for (const std::string& path : paths) {
      if (open_.size() < most_open_shards) open_.push_back(ResultFile::open_trusted(path));
    }
  }

  /// Empty if its shard is damaged there.
  std::optional<TileResult> read(const Layout& layout, std::size_t index) {
    const std::lock_guard lock(mutex_);
    const std::size_t shard = shard_of_tile(index, paths_.size());
    std::optional<ResultFile> opened;
    const ResultFile& file = shard < open_.size()
                                 ? open_[shard]
                                 : opened.emplace(ResultFile::open_trusted(paths_[shard]));
    TileResult tile{index};
    try {
      for (const DatasetLayout& dataset : layout.datasets) {
        tile.blocks.push_back(read_block(file, dataset, layout.tiling.tile(index)));
      }
    } catch (const DamagedFile&) {
      unreadable_.insert(shard);
      is_sound_ = false;
      return std::nullopt;
    }
    return tile;
  }

  bool is_sound() const { return is_sound_; }

  /// Once all tiles are read, given the sum of each shard's checksums.
  void verify(const std::vector<std::uint64_t>& sums) const {
    std::vector<std::string> faults;
    for (std::size_t shard = 0; shard < paths_.size(); ++shard) {
      const std::string& path = paths_[shard];
      const auto stored = ResultFile::open_trusted(path).attribute("shard_checksum");
      if (stored == std::to_string(sums[shard]) && !unreadable_.contains(shard)) continue;
      faults.push_back(path + " is damaged: its values do not match its checksum" +
                       set_aside(path));
    }
    if (faults.empty()) return;
    throw InputError(listed(faults, "; ") + "; the same run or submit then makes what is missing");
  }

 private:
  const std::vector<std::string>& paths_;
  std::vector<ResultFile> open_;
  std::set<std::size_t> unreadable_;
  std::atomic<bool> is_sound_ = true;
  std::mutex mutex_;
};

void require_room_to_merge(const std::vector<std::string>& paths, const std::string& output,
                           const Layout& layout) {
  double coordinates = 0;  // Every shard holds them.
  for (const std::size_t size : layout.tiling.grid_shape)
    coordinates += 8 * static_cast<double>(size);
  double bytes = coordinates;
  for (const std::string& path : paths) bytes += static_cast<double>(file_size(path)) - coordinates;
  const auto free = free_space(output);
  if (!free || bytes <= static_cast<double>(*free)) return;
  throw InputError(output + " would take about " + format_bytes(bytes) + ", but only " +
                   format_bytes(static_cast<double>(*free)) +
                   " is free there; try --compress 1, or write to another disk");
}

/// It goes on past any damage, so that one merge names every damaged shard.
void copy_tiles(const std::vector<std::string>& paths, const Plan& plan, int threads,
                int compression, GridWriter& writer, OutputLock& lock) {
  ShardReader reader(paths);
  std::vector<std::uint64_t> sums(paths.size());
  const auto produce = [&](std::size_t index) {
    std::optional<TileResult> values = reader.read(plan.layout, index);
    if (!values) return PackedTile{.index = index};
    PackedTile tile = pack(plan.layout, std::move(*values));
    tile.checksum = checksum(tile);
    set_compression(plan.layout, tile, compression);
    return tile;
  };
  const auto consume = [&](const PackedTile& tile) {
    lock.require_held_lately();
    if (reader.is_sound()) writer.write(tile);
    lock.write_behind();
    sums[shard_of_tile(tile.index, paths.size())] += tile.checksum;
    Monitor::current().advance(plan.layout.tiling.tile(tile.index).size());
  };
  Monitor::current().begin("cell", plan.layout.tiling.cell_count());
  stream_tiles({plan.layout.tiling}, plan.tiles_in_flight(threads), produce, consume);
  reader.verify(sums);
  writer.finish();
}

}  // namespace

SweepOutcome merge_shards(const MergeRequest& request) {
  const ShardSet shards = gather_shards(request.shards, request.allow_mixed_builds);
  const ResultFile first = ResultFile::open_trusted(shards.paths.front());
  const Job job = job_of(first);
  const Attributes attributes = attributes_of(first, job, shards);
  OutputLock lock(request.output, attributes, request.force);
  if (lock.is_done()) return {request.output, true};

  with_threads(request.threads, [&] {
    const Plan plan(job, {.threads = request.threads});
    require_same_layout(shards, plan.layout);
    const int old_level = first.compression(plan.schema.datasets.front().name);
    const int level = request.compression.value_or(old_level);
    if (level <= old_level) require_room_to_merge(shards.paths, lock.path(), plan.layout);

    ResultFile file = lock.create_file(attributes);
    GridWriter writer(file, plan.schema, plan.layout, level);
    copy_tiles(shards.paths, plan, request.threads, level, writer, lock);
    finish_result(job, file);
    lock.publish(file);
  });
  return {request.output, false};
}

}  // namespace bifsweep
