#include "sweeps/driver/sweep.hpp"

#include <cstdio>

#include "engine/errors.hpp"
#include "sweeps/analyses/analyses.hpp"
#include "sweeps/driver/estimate.hpp"
#include "sweeps/driver/pipeline.hpp"
#include "sweeps/driver/shards.hpp"
#include "sweeps/driver/stopwatch.hpp"
#include "sweeps/store/grid_writer.hpp"
#include "sweeps/store/output_lock.hpp"
#include "sweeps/version.hpp"

namespace bifsweep {
namespace {

/// So little work is cheaper to redo than to protect from every mishap.
constexpr double young_seconds = 5;
/// A tile that is computed faster than it is read back gains nothing from being stored.
constexpr double read_bytes_per_second = 600e6;
constexpr double stored_bytes_per_second = 200e6;

std::string layout_text(const Layout& layout) {
  std::string text = program_version();
  for (const DatasetLayout& dataset : layout.datasets) {
    text += " " + dataset.spec.name + "/" + std::to_string(dataset.spec.flags.size());
    for (const std::size_t size : dataset.chunk_shape) text += ":" + std::to_string(size);
  }
  return text;
}

/// What earlier runs saved of this work, or a fresh start.
JournalState earlier_work(const std::string& path, JournalState fresh, bool force) {
  std::optional<JournalState> found = read_journal(path);
  if (!found || found->identity != fresh.identity) return fresh;
  if (found->layout == fresh.layout) return std::move(*found);
  if (force || found->offsets.empty()) return fresh;
  throw InputError(journal_path(path) + " was begun by another version of bifsweep; finish it " +
                   "with that one, or start again with --force");
}

/// Gives tiles to any number of threads: from the journal, or else computed and then saved there.
class TileSource {
 public:
  TileSource(const Plan& plan, const Execution& execution, Journal& journal, std::size_t cell_count,
             const ProgressReport& report)
      : plan_(plan),
        execution_(execution),
        journal_(journal),
        report_(report),
        progress_{journal.cells_resumed(), journal.cells_resumed(), cell_count} {
    advance(0);
  }

  bool is_young() const { return age_.seconds() < young_seconds; }

  PackedTile get(std::size_t index) {
    if (std::optional<PackedTile> saved = journal_.load(index)) {
      set_compression(plan_.layout, *saved, execution_.compression);
      return std::move(*saved);
    }
    const Stopwatch effort(CLOCK_THREAD_CPUTIME_ID);
    PackedTile tile = plan_.compute(index);
    if (execution_.shard) tile.checksum = checksum(tile);
    set_compression(plan_.layout, tile, execution_.compression);

    const std::size_t cells = plan_.layout.tiling.tile(index).size();
    const double pace = static_cast<double>(tile.byte_count()) / effort.seconds();
    if (pace > (is_young() ? stored_bytes_per_second : read_bytes_per_second)) {
      journal_.note(index, cells);
    } else {
      journal_.save(tile, cells);
    }
    if (!journal_.was_saved_earlier(index)) advance(cells);
    return tile;
  }

 private:
  void advance(std::size_t cells) {
    const std::lock_guard lock(mutex_);
    progress_.cells_done += cells;
    if (report_) report_(progress_);
  }

  const Plan& plan_;
  const Execution& execution_;
  Journal& journal_;
  const ProgressReport& report_;
  const Stopwatch age_;
  std::mutex mutex_;
  Progress progress_;
};

void make_file(OutputLock& lock, const Attributes& attributes, const Plan& plan,
               const Execution& execution, const Share& tiles, Journal& journal,
               const ProgressReport& report) {
  TileSource source(plan, execution, journal, tiles.cell_count(), report);
  const bool is_new = journal.cells_resumed() == 0 && file_size(lock.path()) == 0;
  const auto is_expendable = [&] { return is_new && source.is_young(); };

  ResultFile file = lock.create_file(attributes);
  GridWriter writer(file, plan.schema, plan.layout, execution.compression);
  std::uint64_t sum = 0;
  stream_tiles(
      tiles, execution.threads, plan.tiles_in_flight(execution.threads),
      [&](std::size_t index) { return source.get(index); },
      [&](const PackedTile& tile) {
        writer.write(tile);
        sum += tile.checksum;
        if (!is_expendable()) lock.write_behind();
      });
  writer.finish();
  if (execution.shard) {
    file.set_attribute("shard_checksum", std::to_string(sum));
  } else {
    finish_result(plan.job, file);
  }
  lock.publish(file, is_expendable());
}

}  // namespace

SweepOutcome run_sweep(const Job& job, const Execution& execution, const ProgressReport& report) {
  const bool is_shard = execution.shard && !execution.output.empty();
  const std::string path =
      is_shard ? shard_path(execution.output, *execution.shard) : execution.output;
  const Attributes attributes = result_attributes(job, execution.shard);
  OutputLock lock(path, attributes, execution.force);
  if (lock.is_done()) return {path, true};

  const Plan plan(job, execution);
  const Share tiles{plan.layout.tiling, execution.shard.value_or(Shard{})};
  require_room(plan, tiles, execution.compression, lock.path(),
               file_size(journal_path(lock.path())));
  JournalState earlier = earlier_work(
      lock.path(), {identity_of(attributes), layout_text(plan.layout), tiles.cell_count()},
      execution.force);

  Journal journal(lock.path(), std::move(earlier));
  try {
    make_file(lock, attributes, plan, execution, tiles, journal, report);
  } catch (const InputError&) {  // The job itself is at fault, so it will never be resumed.
    if (journal.cells_resumed() == 0) std::remove(journal_path(lock.path()).c_str());
    throw;
  }
  return {path, false};
}

}  // namespace bifsweep
