#include "sweeps/store/output_lock.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "engine/errors.hpp"

namespace bifsweep {
namespace {

constexpr std::array identifying_attributes{"command", "job", "model", "shard"};
constexpr std::chrono::milliseconds write_behind_interval(100);
constexpr std::uint64_t quickly_synced_bytes = 8 << 20;
constexpr const char* advice = "; name another output, or replace it with --force";

void require_possible_output(const std::string& path) {
  if (path.empty()) throw InputError("no output is named; add -o OUT.h5");
  const auto refuse = [&](const std::string& reason) {
    throw InputError("cannot write " + path + ": " + reason);
  };
  struct stat status {};
  if (stat(folder_of(path).c_str(), &status) != 0 && errno == ENOENT) {
    refuse("there is no folder " + folder_of(path));
  }
  if (stat(path.c_str(), &status) != 0) {
    if (errno != ENOENT) refuse(std::strerror(errno));
  } else if (!S_ISREG(status.st_mode)) {
    refuse(S_ISDIR(status.st_mode) ? "it is a folder" : "it is not a regular file");
  }
}

void require_permission(const std::string& path) {
  if (access(folder_of(path).c_str(), W_OK | X_OK) != 0 ||
      (file_exists(path) && access(path.c_str(), W_OK) != 0)) {
    throw InputError("cannot write " + path + ": " + std::strerror(errno));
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
  // A run that was killed just after its rename has left its lock, and perhaps its journal.
  if (is_done_ && (!file_exists(path_ + ".lock") || LockFile::is_in_use(path_) ||
                   access(folder_of(path_).c_str(), W_OK) != 0)) {
    return;
  }
  lock_.emplace(path_);
  // Another process may have begun or finished since the first look.
  is_done_ = !force && inspect_output(path_, attributes, false);
  unlink(partial_path().c_str());
  if (!is_done_) return;
  const auto journal = read_journal(path_);
  if (journal && journal->identity == identity_of(attributes)) unlink(journal_path(path_).c_str());
}

OutputLock::~OutputLock() {
  if (lock_ && lock_->is_held()) unlink(partial_path().c_str());
}

ResultFile OutputLock::create_file(const Attributes& attributes) const {
  return ResultFile::create(partial_path(), attributes);
}

void OutputLock::write_behind() {
  const auto now = std::chrono::steady_clock::now();
  if (now - last_write_behind_ < write_behind_interval) return;
  File(partial_path(), File::Mode::read).begin_sync();
  last_write_behind_ = std::chrono::steady_clock::now();
}

void OutputLock::publish(ResultFile& file, bool is_expendable) const {
  file.close();
  if (!is_expendable || file_size(partial_path()) < quickly_synced_bytes) {
    File(partial_path(), File::Mode::read).sync();
  }
  if (!lock_->is_held()) throw std::runtime_error("another bifsweep has taken over " + path_);
  if (rename(partial_path().c_str(), path_.c_str()) != 0) throw_write_error(path_);
  unlink(journal_path(path_).c_str());
}

}  // namespace bifsweep
