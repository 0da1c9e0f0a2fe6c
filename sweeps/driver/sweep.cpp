#include "sweeps/driver/sweep.hpp"

#include "engine/errors.hpp"
#include "engine/monitor.hpp"
#include "sweeps/analyses/analyses.hpp"
#include "sweeps/driver/build_id.hpp"
#include "sweeps/driver/estimate.hpp"
#include "sweeps/driver/pipeline.hpp"
#include "sweeps/driver/shards.hpp"
#include "sweeps/driver/stopwatch.hpp"
#include "sweeps/driver/threads.hpp"
#include "sweeps/store/grid_writer.hpp"
#include "sweeps/store/output_lock.hpp"

namespace bifsweep {
namespace {

/// So little work is cheaper to redo than to protect from every mishap.
constexpr double young_seconds = 5;
/// A tile that is computed faster than it is read back gains nothing from being stored.
constexpr double read_bytes_per_second = 600e6;
constexpr double stored_bytes_per_second = 200e6;

std::string layout_text(const Layout& layout) {
  std::string text = build_id();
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
  throw InputError(journal_path(path) +
                   " was begun by another build of bifsweep, whose values may " +
                   "differ; finish it with that one, or start again with --force");
}

/// Gives tiles to any number of threads: from the journal, or else computed and then saved there.
class TileSource {
 public:
  TileSource(const Plan& plan, const Execution& execution, const OutputLock& lock, Journal& journal)
      : plan_(plan), execution_(execution), lock_(lock), journal_(journal) {}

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
    lock_.require_held_lately();
    if (pace > (is_young() ? stored_bytes_per_second : read_bytes_per_second)) {
      journal_.note(index, cells);
    } else {
      journal_.save(tile, cells);
    }
    if (!journal_.was_saved_earlier(index)) Monitor::current().advance(cells);
    return tile;
  }

 private:
  const Plan& plan_;
  const Execution& execution_;
  const OutputLock& lock_;
  Journal& journal_;
  const Stopwatch age_;
};

void make_file(OutputLock& lock, const Attributes& attributes, const Plan& plan,
               const Execution& execution, const Share& tiles, Journal& journal) {
  TileSource source(plan, execution, lock, journal);
  const bool is_new = journal.cells_resumed() == 0 && file_size(lock.path()) == 0;
  const auto is_expendable = [&] { return is_new && source.is_young(); };

  ResultFile file = lock.create_file(attributes);
  GridWriter writer(file, plan.schema, plan.layout, execution.compression);
  std::uint64_t sum = 0;
  std::size_t tiles_left = tiles.size();
  stream_tiles(
      tiles, plan.tiles_in_flight(execution.threads),
      [&](std::size_t index) { return source.get(index); },
      [&](const PackedTile& tile) {
        lock.make_room(tile.byte_count(), tile.byte_count() * --tiles_left);
        writer.write(tile);
        sum += tile.checksum;
        if (!is_expendable()) lock.write_behind();
      });
  writer.finish();
  if (execution.shard) {
    file.set_attribute("shard_checksum", std::to_string(sum));
    file.set_attribute("shard_build", build_id());
  } else {
    finish_result(plan.job, file);
  }
  lock.publish(file, is_expendable());
}

void carry_on(OutputLock& lock, const Attributes& attributes, const Job& job,
              const Execution& execution) {
  const Plan plan(job, execution);
  const Share tiles{plan.layout.tiling, execution.shard.value_or(Shard{})};
  require_room(plan, tiles, execution.compression, lock.path(),
               file_size(journal_path(lock.path())));
  const std::size_t cell_count = tiles.cell_count();
  JournalState earlier =
      earlier_work(lock.path(), {identity_of(attributes), layout_text(plan.layout), cell_count},
                   execution.force);

  lock.require_held();
  Journal journal(lock.path(), std::move(earlier));
  Monitor::current().begin("cell", cell_count, journal.cells_resumed());
  try {
    make_file(lock, attributes, plan, execution, tiles, journal);
  } catch (const InputError&) {  // The job itself is at fault, so it will never be resumed.
    if (journal.cells_resumed() == 0) lock.remove_journal();
    throw;
  }
}

}  // namespace

SweepOutcome run_sweep(const Job& job, const Execution& execution) {
  const bool is_shard = execution.shard && !execution.output.empty();
  const std::string path =
      is_shard ? shard_path(execution.output, *execution.shard) : execution.output;
  const Attributes attributes = result_attributes(job, execution.shard);
  OutputLock lock(path, attributes, execution.force);
  if (lock.is_done()) return {path, true};
  with_threads(execution.threads, [&] { carry_on(lock, attributes, job, execution); });
  return {path, false};
}

}  // namespace bifsweep
