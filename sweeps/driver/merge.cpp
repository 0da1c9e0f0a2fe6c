#include "sweeps/driver/merge.hpp"

#include "engine/errors.hpp"
#include "models/text.hpp"
#include "sweeps/analyses/analyses.hpp"
#include "sweeps/driver/pipeline.hpp"
#include "sweeps/driver/plan.hpp"
#include "sweeps/driver/shard_set.hpp"
#include "sweeps/driver/shards.hpp"
#include "sweeps/store/grid_writer.hpp"
#include "sweeps/store/output_lock.hpp"

namespace bifsweep {
namespace {

/// Any further shards are opened for each tile, which bounds memory and file descriptors.
constexpr std::size_t most_open_shards = 16;

/// The notes and the model's name are those that the run saw, not those of the restored job.
Attributes attributes_of(const ResultFile& shard, const Job& job) {
  Attributes attributes = job_attributes(job);
  for (auto& [name, text] : attributes) text = shard.attribute(name).value_or(text);
  return attributes;
}

template <class Value>
std::vector<Value> converted(const std::vector<double>& values) {
  return {values.begin(), values.end()};
}

Block read_block(const ResultFile& shard, const DatasetLayout& dataset, const Slab& cells) {
  const std::vector<std::size_t> shape = shard.shape(dataset.spec.name);
  if (shape.size() != dataset.shape.size())
    throw InputError(shard.path() + ": the file is damaged");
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

  TileResult read(const Layout& layout, std::size_t index) {
    const std::lock_guard lock(mutex_);
    const std::size_t shard = shard_of_tile(index, paths_.size());
    std::optional<ResultFile> opened;
    const ResultFile& file = shard < open_.size()
                                 ? open_[shard]
                                 : opened.emplace(ResultFile::open_trusted(paths_[shard]));
    TileResult tile{index};
    for (const DatasetLayout& dataset : layout.datasets) {
      tile.blocks.push_back(read_block(file, dataset, layout.tiling.tile(index)));
    }
    return tile;
  }

 private:
  const std::vector<std::string>& paths_;
  std::vector<ResultFile> open_;
  std::mutex mutex_;
};

void verify_checksums(const std::vector<std::string>& paths,
                      const std::vector<std::uint64_t>& sums) {
  std::vector<std::string> faults;
  for (std::size_t shard = 0; shard < paths.size(); ++shard) {
    if (ResultFile::open_trusted(paths[shard]).attribute("shard_checksum") !=
        std::to_string(sums[shard])) {
      faults.push_back(paths[shard] + " is damaged: its values do not match its checksum");
    }
  }
  if (!faults.empty()) throw InputError(listed(faults, "; ") + "; remove it and run it again");
}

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

}  // namespace

SweepOutcome merge_shards(const MergeRequest& request, const ProgressReport& report) {
  const std::vector<std::string> paths = ordered_shards(request.shards);
  const ResultFile first = ResultFile::open_trusted(paths.front());
  const Job job = job_of(first);
  const Attributes attributes = attributes_of(first, job);
  OutputLock lock(request.output, attributes, request.force);
  if (lock.is_done()) return {request.output, true};

  const Plan plan(job, {.threads = request.threads});
  const int shards_compression = first.compression(plan.schema.datasets.front().name);
  const int compression = request.compression.value_or(shards_compression);
  if (compression <= shards_compression) require_room_to_merge(paths, lock.path(), plan.layout);

  ShardReader reader(paths);
  ResultFile file = lock.create_file(attributes);
  GridWriter writer(file, plan.schema, plan.layout, compression);
  std::vector<std::uint64_t> sums(paths.size());
  Progress progress{.cell_count = plan.layout.tiling.cell_count()};
  const auto produce = [&](std::size_t index) {
    PackedTile tile = pack(plan.layout, reader.read(plan.layout, index));
    tile.checksum = checksum(tile);
    set_compression(plan.layout, tile, compression);
    return tile;
  };
  const auto consume = [&](const PackedTile& tile) {
    writer.write(tile);
    lock.write_behind();
    sums[shard_of_tile(tile.index, paths.size())] += tile.checksum;
    progress.cells_done += plan.layout.tiling.tile(tile.index).size();
    if (report) report(progress);
  };
  stream_tiles({plan.layout.tiling}, request.threads, plan.tiles_in_flight(request.threads),
               produce, consume);
  verify_checksums(paths, sums);
  writer.finish();
  finish_result(job, file);
  lock.publish(file);
  return {request.output, false};
}

}  // namespace bifsweep
