#pragma once

#include <atomic>

#include "sweeps/store/journal.hpp"
#include "sweeps/store/lock_file.hpp"
#include "sweeps/store/result_file.hpp"

namespace bifsweep {

/// The attributes that tell one job's result from another's, as one text.
std::string identity_of(const Attributes& attributes);

/// Throws InputError with the reason unless a result could be written to `path`.
void require_writable_output(const std::string& path);

/// Whether `path` is a whole result of the job that `attributes` describe. Throws InputError if it
/// can be no output, or, unless `force`, if it or its journal is something else.
bool inspect_output(const std::string& path, const Attributes& attributes, bool force);

/// The right to write an output. The result is made in OUTPUT.partial, which is renamed once it is
/// whole and is otherwise thrown away.
class OutputLock {
 public:
  /// Throws InputError if the output is unwritable, in use, or another job's (unless `force`).
  OutputLock(const std::string& path, const Attributes& attributes, bool force);

  /// Whether the output holds this job already and `force` is off. Then nothing else may be called.
  bool is_done() const { return is_done_; }
  /// The output's path, with symbolic links followed.
  const std::string& path() const { return path_; }

  /// Throws if another process has taken over, as one on another machine may while this one is
  /// suspended. It must come before every change to the output's files.
  void require_held() const;
  /// The same for frequent use by any thread: it trusts an answer that is a moment old.
  void require_held_lately() const;

  ResultFile create_file(const Attributes& attributes) const;
  /// Announces a write of so many `bytes`, and how many more are `expected` after it. Room that is
  /// set aside in large pieces halves the system's work for many small writes.
  void make_room(std::uint64_t bytes, std::uint64_t expected);
  /// Keeps the disk busy while the file grows, so that `publish` has little to wait for.
  void write_behind();
  /// Closes the file, gives it the output's name and removes the journal. Unless it
  /// `is_expendable`, it is first made safe from a crash of the machine.
  void publish(ResultFile& file, bool is_expendable = false) const;
  void remove_journal() const;

 private:
  std::string partial_path() const { return path_ + ".partial"; }

  std::string path_;
  std::optional<LockFile> lock_;
  std::optional<Cleanup> discard_partial_;
  /// By the calendar, the one clock that goes on while the machine sleeps.
  mutable std::atomic<std::chrono::system_clock::time_point> seen_held_;
  bool is_done_ = false;
  std::optional<std::uint64_t> room_;  ///< What is left of that, if any was set aside.
  std::chrono::steady_clock::time_point last_write_behind_;
};

}  // namespace bifsweep
