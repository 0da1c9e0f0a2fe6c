#include "sweeps/store/output_lock.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "engine/errors.hpp"

namespace bifsweep {
namespace {

constexpr std::array identifying_attributes{"command", "job", "model", "shard"};
constexpr std::chrono::milliseconds write_behind_interval(100);
/// Far less than the silence after which a lock is taken over, yet light on a file server.
constexpr std::chrono::milliseconds trust_interval(200);
constexpr std::uint64_t quickly_synced_bytes = 8 << 20;
constexpr std::uint64_t least_reserved_bytes = 4 << 20;
constexpr std::uint64_t most_reserved_bytes = 32 << 20;
constexpr const char* advice = "; name another output, or replace it with --force";

void require_possible_output(const std::string& path) {
  if (path.empty()) throw InputError("no output is named; add -o OUT.h5");
  const auto refuse = [&](const std::string& reason) {
    throw InputError("cannot write " + path + ": " + reason);
  };
  struct stat status {};
  if (retrying([&] { return stat(path.c_str(), &status); }) != 0) {
    if (errno != ENOENT) throw_unwritable(path);
    if (!file_exists(folder_of(path))) refuse("there is no folder " + folder_of(path));
  } else if (!S_ISREG(status.st_mode)) {
    refuse(S_ISDIR(status.st_mode) ? "it is a folder" : "it is not a regular file");
  }
}

bool permits(const std::string& path, int mode) {
  return retrying([&] { return access(path.c_str(), mode); }) == 0;
}

void require_permission(const std::string& path) {
  if (!permits(folder_of(path), W_OK | X_OK) || (file_exists(path) && !permits(path, W_OK))) {
    throw_unwritable(path);
  }
}

std::string identity_of_file(const std::string& path) {
  const ResultFile file = ResultFile::open(path);
  Attributes attributes;
  for (const char* name : identifying_attributes) {
    attributes.emplace_back(name, file.attribute(name).value_or(""));
  }
  return identity_of(attributes);
}

bool holds_job(const std::string& path, const std::string& identity, bool force) {
  if (file_size(path) == 0) return false;
  try {
    if (identity_of_file(path) == identity) return true;
  } catch (const InputError& error) {
    if (!force) throw InputError(error.what() + std::string(advice));
  }
  if (!force) throw InputError(path + " holds the result of another job" + advice);
  return false;
}

}  // namespace

std::string identity_of(const Attributes& attributes) {
  std::string identity;
  for (const char* name : identifying_attributes) {
    const auto found = std::ranges::find(attributes, name, &Attributes::value_type::first);
    if (found != attributes.end()) identity += found->second;
    identity += '\0';
  }
  return identity;
}

void require_writable_output(const std::string& path) {
  require_possible_output(path);
  require_permission(path);
}

bool inspect_output(const std::string& path, const Attributes& attributes, bool force) {
  require_possible_output(path);
  const std::string identity = identity_of(attributes);
  if (holds_job(path, identity, force)) return true;
  require_permission(path);
  const auto journal = force ? std::nullopt : read_journal(followed(path));
  if (journal && journal->identity != identity) {
    throw InputError(journal_path(path) +
                     (journal->identity.empty() ? " is damaged, or no journal of bifsweep"
                                                : " holds unfinished work of another job") +
                     advice);
  }
  return false;
}

OutputLock::OutputLock(const std::string& path, const Attributes& attributes, bool force)
    : path_(followed(path)) {
  if (force) {
    require_writable_output(path_);
  } else {
    is_done_ = inspect_output(path_, attributes, false);
  }
  // A run that ended just after its rename may have left its lock or its journal.
  if (is_done_ && (!(file_exists(path_ + ".lock") || file_exists(journal_path(path_))) ||
                   LockFile::is_in_use(path_) || !permits(folder_of(path_), W_OK))) {
    return;
  }
  lock_.emplace(path_);
  discard_partial_.emplace([this] {
    if (lock_->is_held()) remove_file(partial_path());
  });
  // Another process may have begun or finished since the first look.
  is_done_ = !force && inspect_output(path_, attributes, false);
  require_held();
  remove_file(partial_path());  // A writer that is only suspended then keeps a file with no name.
  if (!is_done_) return;
  const auto journal = read_journal(path_);
  if (journal && journal->identity == identity_of(attributes) &&
      journal->cells_saved == journal->cell_count) {
    remove_journal();
  }
}

void OutputLock::require_held() const {
  const auto now = std::chrono::system_clock::now();
  if (!lock_->is_held()) {
    throw std::runtime_error("another bifsweep has taken over " + path_ +
                             ", or its lock was removed; this one stops");
  }
  seen_held_ = now;
}

void OutputLock::require_held_lately() const {
  const auto age = std::chrono::system_clock::now() - seen_held_.load();
  if (std::chrono::abs(age) > trust_interval) require_held();
}

ResultFile OutputLock::create_file(const Attributes& attributes) const {
  require_held();
  return ResultFile::create(partial_path(), attributes);
}

void OutputLock::make_room(std::uint64_t bytes, std::uint64_t expected) {
  if (room_.value_or(0) < bytes) {
    if (expected < least_reserved_bytes) return;
    room_ = bytes + std::min(expected, most_reserved_bytes);
    File(partial_path(), File::Mode::append).reserve(*room_);
  }
  if (room_) *room_ -= bytes;
}

void OutputLock::write_behind() {
  const auto now = std::chrono::steady_clock::now();
  if (now - last_write_behind_ < write_behind_interval) return;
  File(partial_path(), File::Mode::read).begin_sync();
  last_write_behind_ = std::chrono::steady_clock::now();
}

void OutputLock::publish(ResultFile& file, bool is_expendable) const {
  require_held();
  file.close();
  File partial(partial_path(), room_ ? File::Mode::append : File::Mode::read);
  if (!partial.is_open()) throw_write_error(partial_path());
  if (room_) partial.truncate(partial.size());
  if (!is_expendable || partial.size() < quickly_synced_bytes) partial.sync();
  require_held();
  if (!rename_file(partial_path(), path_)) throw_write_error(path_);
  sync_folder_of(path_);  // Or a crash could undo the rename, but not the journal's removal.
  remove_journal();
}

void OutputLock::remove_journal() const {
  require_held();
  remove_file(journal_path(path_));
}

}  // namespace bifsweep
