#include "sweeps/driver/estimate.hpp"

#include <cmath>
#include <numbers>

#include "engine/errors.hpp"
#include "sweeps/driver/stopwatch.hpp"
#include "sweeps/driver/threads.hpp"
#include "sweeps/store/files.hpp"

namespace bifsweep {
namespace {

constexpr double sampling_seconds = 1;
constexpr std::size_t most_samples = 64;
constexpr std::size_t most_counted_tiles = 1 << 20;
constexpr double heading_bytes = 20e3;
constexpr double index_bytes_per_chunk = 64;
constexpr double best_deflate_ratio = 1032;
constexpr double most_growth = 10;  // Of a file, from cells with many points.
constexpr double copies = 2;        // The file and its journal.

double fixed_bytes(const Plan& plan) {
  double bytes = heading_bytes;
  for (const Dimension& dimension : plan.schema.dimensions) {
    bytes += (dimension.value_at ? 8 : 4) * static_cast<double>(dimension.size);
  }
  return bytes;
}

Estimate counted(const Plan& plan, const Share& tiles) {
  const std::size_t cells = tiles.size() <= most_counted_tiles
                                ? tiles.cell_count()
                                : tiles.tiling.cell_count() / tiles.shard.count;
  return {cells, tiles.size(),
          fixed_bytes(plan) + static_cast<double>(cells) * plan.layout.bytes_per_cell(1),
          static_cast<double>(cells) * plan.seconds_per_cell()};
}

/// The time is for one thread. Steps of the golden ratio spread any number of samples evenly.
Estimate measured(const Plan& plan, const Share& tiles, int compression) {
  Estimate estimate = counted(plan, tiles);
  const auto tile_count = static_cast<double>(tiles.size());
  if (tiles.size() == 0 || estimate.seconds > sampling_seconds * tile_count) return estimate;

  const Stopwatch watch;
  double cells = 0;
  double bytes = 0;
  for (std::size_t sample = 0; sample < std::min(most_samples, tiles.size()); ++sample) {
    if (watch.seconds() > sampling_seconds) break;
    const double place = std::fmod(0.5 + std::numbers::phi * static_cast<double>(sample), 1);
    PackedTile tile = plan.compute(tiles[static_cast<std::size_t>(place * tile_count)]);
    set_compression(plan.layout, tile, compression);
    cells += static_cast<double>(plan.layout.tiling.tile(tile.index).size());
    bytes += static_cast<double>(tile.byte_count()) +
             index_bytes_per_chunk * static_cast<double>(tile.chunks.size());
  }
  const double scale = static_cast<double>(estimate.cell_count) / cells;
  estimate.bytes = fixed_bytes(plan) + scale * bytes;
  estimate.seconds = scale * watch.seconds();
  estimate.is_measured = true;
  return estimate;
}

}  // namespace

void require_room(const Plan& plan, const Share& tiles, int compression, const std::string& path,
                  std::uint64_t reusable) {
  const auto free = free_space(path);
  if (!free) return;
  const auto room = static_cast<double>(*free + reusable);
  double bytes = counted(plan, tiles).bytes;
  // Where it is close, the number of fixed points and the gain from compression decide.
  const double best_ratio = compression == 0 ? 1 : best_deflate_ratio;
  if (most_growth * copies * bytes > room && copies * bytes / best_ratio <= room) {
    const Estimate estimate = measured(plan, tiles, compression);
    bytes = estimate.is_measured ? estimate.bytes : bytes / best_ratio;
  }
  if (copies * bytes <= room) return;
  throw InputError(path + " would take about " + format_bytes(bytes) +
                   ", and its journal as much until the end, but only " + format_bytes(room) +
                   " is free there; lower --keep, use a coarser grid, " +
                   (compression == 0 ? "try --compress 1, " : "") + "or write to another disk");
}

Estimate estimate_sweep(const Job& job, const Execution& execution) {
  const Plan plan(job, execution);
  const Share tiles{plan.layout.tiling, execution.shard.value_or(Shard{})};
  Estimate estimate;
  with_threads(1, [&] { estimate = measured(plan, tiles, execution.compression); });
  estimate.seconds /= std::clamp<double>(static_cast<double>(tiles.size()), 1, execution.threads);
  return estimate;
}

}  // namespace bifsweep
