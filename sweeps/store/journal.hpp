#pragma once

#include <chrono>
#include <map>
#include <mutex>

#include "sweeps/store/files.hpp"
#include "sweeps/store/packed_tile.hpp"

namespace bifsweep {

/// What a journal says about the work on an output.
struct JournalState {
  std::string identity;  ///< Of the job; empty if the journal is damaged or none of ours.
  std::string layout;    ///< Whatever else must agree for its tiles to be of use.
  std::size_t cell_count = 0;
  std::size_t cells_saved = 0;
  std::map<std::size_t, std::uint64_t> offsets;  ///< Where each saved tile's record begins.
  std::uint64_t end = 0;                         ///< Of the last whole record.
};

std::string journal_path(const std::string& output);

/// Empty if there is no journal, or its writer was killed before its heading was whole. Throws if
/// it cannot be read.
std::optional<JournalState> read_journal(const std::string& output);

/// OUTPUT.journal: finished tiles, as checksummed records that are only ever appended. A kill or a
/// full disk can tear the last record and no other. Any number of threads may use it at once.
class Journal {
 public:
  /// Carries on from `state`, or begins a new journal if its `end` is 0.
  Journal(const std::string& output, JournalState state);

  /// The cells that earlier runs saved.
  std::size_t cells_resumed() const { return earlier_.cells_saved; }
  bool was_saved_earlier(std::size_t tile) const { return earlier_.offsets.contains(tile); }
  /// Empty if no earlier run saved the tile, or it was only noted, or its record is damaged.
  std::optional<PackedTile> load(std::size_t tile) const;

  void save(const PackedTile& tile, std::size_t cell_count);
  /// Counts a tile as saved without its values, for one that is quicker to compute than to load.
  void note(std::size_t tile, std::size_t cell_count);

 private:
  /// `record` begins with room for its label.
  void append(std::size_t tile, std::size_t cell_count, std::string record);

  const std::string path_;
  const JournalState earlier_;
  File file_;
  std::mutex mutex_;
  bool is_torn_ = false;
  bool is_name_synced_ = false;
  std::size_t unsynced_bytes_ = 0;
  std::chrono::steady_clock::time_point last_sync_ = std::chrono::steady_clock::now();
};

}  // namespace bifsweep
