#include "sweeps/store/journal.hpp"

#include <cstring>
#include <utility>

#include "engine/errors.hpp"

namespace bifsweep {
namespace {

constexpr std::string_view signature = "bifsweep journal 1\n";
constexpr std::chrono::seconds sync_interval(2);
/// A sync idles its thread and delays a signal, so the disk is set to work well before it.
constexpr std::size_t write_behind_bytes = 8 << 20;

void put(std::string& bytes, std::uint64_t number) {
  bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

void put(std::string& bytes, std::string_view text) {
  put(bytes, text.size());
  bytes += text;
}

void put(std::string& bytes, const std::vector<std::size_t>& numbers) {
  put(bytes, numbers.size());
  for (const std::size_t number : numbers) put(bytes, number);
}

/// Takes apart what `put` wrote.
struct Cursor {
  std::string_view rest;

  std::string_view take(std::size_t count) {
    if (count > rest.size()) throw std::runtime_error("a record of the journal is malformed");
    return std::exchange(rest, rest.substr(count)).substr(0, count);
  }
  std::uint64_t number() {
    std::uint64_t value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }
  std::string text() { return std::string(take(number())); }
  std::vector<std::size_t> numbers() {
    std::vector<std::size_t> values;
    for (std::size_t left = number(); left > 0; --left) values.push_back(number());
    return values;
  }
};

/// What stands before each record's body. It has a checksum of its own, so that a journal can be
/// indexed without reading the bodies.
struct Label {
  std::uint64_t tile = 0;
  std::uint64_t cell_count = 0;
  std::uint64_t body_size = 0;
  std::uint64_t body_checksum = 0;

  static constexpr std::size_t size = 40;

  std::string bytes() const {
    std::string all;
    for (const std::uint64_t field : {tile, cell_count, body_size, body_checksum}) put(all, field);
    put(all, checksum(all));
    return all;
  }

  static std::optional<Label> read(const File& file, std::uint64_t offset) {
    const std::string bytes = file.read_exactly(offset, size);
    Cursor cursor{bytes};
    const Label label{cursor.number(), cursor.number(), cursor.number(), cursor.number()};
    return label.bytes() == bytes ? std::optional(label) : std::nullopt;
  }
};

std::optional<std::string> read_body(const File& file, std::uint64_t offset) {
  const auto label = Label::read(file, offset);
  if (!label) return std::nullopt;
  std::string body = file.read_exactly(offset + Label::size, label->body_size);
  if (checksum(body) != label->body_checksum) return std::nullopt;
  return body;
}

std::string empty_record() { return std::string(Label::size, '\0'); }

std::string record_of(const PackedTile& tile) {
  constexpr std::size_t usual_bytes_besides = 4096;
  constexpr std::size_t usual_bytes_per_chunk = 128;
  std::string body = empty_record();
  body.reserve(tile.byte_count() + usual_bytes_besides +
               usual_bytes_per_chunk * tile.chunks.size());
  put(body, tile.compression);
  put(body, tile.checksum);
  put(body, tile.tallies);
  for (const Chunk& chunk : tile.chunks) {
    put(body, chunk.dataset);
    put(body, chunk.offset);
    put(body, chunk.bytes);
  }
  return body;
}

/// A new journal is a new file, which a writer that was suspended cannot reach.
File open_journal(const std::string& path, bool is_new) {
  if (is_new) remove_file(path);
  File file(path, is_new ? File::Mode::create : File::Mode::append);
  if (!file.is_open()) throw_write_error(path);
  return file;
}

}  // namespace

std::string journal_path(const std::string& output) { return output + ".journal"; }

std::optional<JournalState> read_journal(const std::string& output) {
  const std::optional<File> present = File::if_present(journal_path(output));
  if (!present) return std::nullopt;
  const File& file = *present;
  const std::uint64_t size = file.size();
  if (!signature.starts_with(file.read_exactly(0, std::min(size, signature.size())))) {
    return JournalState{};
  }
  if (size < signature.size() + Label::size) return std::nullopt;
  const auto first = Label::read(file, signature.size());
  if (!first) return JournalState{};
  const std::uint64_t records = signature.size() + Label::size + first->body_size;
  if (size < records) return std::nullopt;
  const auto heading = read_body(file, signature.size());
  if (!heading) return JournalState{};

  Cursor cursor{*heading};
  JournalState state{cursor.text(), cursor.text(), first->cell_count, 0, {}, records};
  while (state.end + Label::size <= size) {
    throw_if_stopped();
    const auto label = Label::read(file, state.end);
    if (!label || state.end + Label::size + label->body_size > size) break;
    const bool is_new = state.offsets.insert_or_assign(label->tile, state.end).second;
    if (is_new) state.cells_saved += label->cell_count;
    state.end += Label::size + label->body_size;
  }
  return state;
}

Journal::Journal(const std::string& output, JournalState state)
    : path_(journal_path(output)),
      earlier_(std::move(state)),
      file_(open_journal(path_, earlier_.end == 0)) {
  if (file_.size() > earlier_.end) file_.truncate(earlier_.end);
  if (earlier_.end != 0) return;
  std::string heading = empty_record();
  put(heading, earlier_.identity);
  put(heading, earlier_.layout);
  file_.append(signature);
  append(0, earlier_.cell_count, std::move(heading));
}

std::optional<PackedTile> Journal::load(std::size_t tile) const {
  if (!was_saved_earlier(tile)) return std::nullopt;
  const auto body = read_body(file_, earlier_.offsets.at(tile));
  if (!body || body->empty()) return std::nullopt;
  Cursor cursor{*body};
  PackedTile packed{.index = tile,
                    .compression = static_cast<int>(cursor.number()),
                    .checksum = static_cast<std::uint32_t>(cursor.number()),
                    .tallies = cursor.numbers()};
  while (!cursor.rest.empty()) {
    packed.chunks.push_back({cursor.number(), cursor.numbers()});
    packed.chunks.back().assign(cursor.text());
  }
  return packed;
}

void Journal::save(const PackedTile& tile, std::size_t cell_count) {
  append(tile.index, cell_count, record_of(tile));
}

void Journal::note(std::size_t tile, std::size_t cell_count) {
  append(tile, cell_count, empty_record());
}

void Journal::append(std::size_t tile, std::size_t cell_count, std::string record) {
  const std::string_view body = std::string_view(record).substr(Label::size);
  record.replace(0, Label::size, Label{tile, cell_count, body.size(), checksum(body)}.bytes());
  std::unique_lock lock(mutex_);
  if (std::exchange(is_torn_, true)) return;  // Nothing after a torn record could be found.
  file_.append(record);  // In one call, so that no suspension can come between its parts.
  is_torn_ = false;

  const auto now = std::chrono::steady_clock::now();
  unsynced_bytes_ += record.size();
  const bool is_due = now - last_sync_ >= sync_interval;
  if (!is_due && unsynced_bytes_ < write_behind_bytes) return;
  if (is_due) last_sync_ = now;
  unsynced_bytes_ = 0;
  const bool syncs_name = is_due && !std::exchange(is_name_synced_, true);
  lock.unlock();
  if (is_due) {
    file_.sync();
    if (syncs_name) sync_folder_of(path_);
  } else {
    file_.begin_sync();
  }
}

}  // namespace bifsweep
