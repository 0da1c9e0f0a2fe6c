#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <string>
#include <vector>

namespace bifsweep {

/// How far a command has come.
struct Progress {
  std::string unit;  ///< What is counted, such as "cell"; empty while nothing is.
  std::size_t count = 0;
  std::size_t done = 0;  ///< Those of an earlier, interrupted run included.
  std::size_t resumed = 0;
  double seconds = 0;  ///< Since the counting began.
  /// Smaller pieces of work, whose number becomes known only along the way.
  std::size_t subtask_count = 0;
  std::size_t subtasks_done = 0;
};

/// Where the threads of a command leave word of their progress, and learn that it is cancelled.
/// Any thread may use it at any time.
class Monitor {
 public:
  /// This thread's: that of the innermost `Scope`, or else the one of the whole process.
  static Monitor& current();

  class Scope {
   public:
    explicit Scope(Monitor& monitor);
    Scope(const Scope&) = delete;
    ~Scope();

   private:
    Monitor* outer_;
  };

  /// Starts a new count. With no arguments, it ends one.
  void begin(const std::string& unit = "", std::size_t count = 0, std::size_t resumed = 0);
  void advance(std::size_t done);
  void add_subtasks(std::size_t count) { subtask_count_ += count; }
  void finish_subtask() { ++subtasks_done_; }
  Progress progress() const;

  /// For what concerns this run only, and so has no place among the result's notes.
  void remark(const std::string& line);
  std::vector<std::string> take_remarks();

  /// From then on `throw_if_stopped` throws, in the threads whose monitor this is.
  void cancel() { is_cancelled_ = true; }
  bool is_cancelled() const { return is_cancelled_; }

 private:
  mutable std::mutex mutex_;
  Progress progress_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  std::vector<std::string> remarks_;
  std::atomic<std::size_t> subtask_count_ = 0;
  std::atomic<std::size_t> subtasks_done_ = 0;
  std::atomic<bool> is_cancelled_ = false;
};

}  // namespace bifsweep
