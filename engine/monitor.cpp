#include "engine/monitor.hpp"

#include <utility>

namespace bifsweep {
namespace {

thread_local Monitor* scoped_monitor = nullptr;

}  // namespace

Monitor& Monitor::current() {
  static Monitor of_process;
  return scoped_monitor != nullptr ? *scoped_monitor : of_process;
}

Monitor::Scope::Scope(Monitor& monitor) : outer_(std::exchange(scoped_monitor, &monitor)) {}

Monitor::Scope::~Scope() { scoped_monitor = outer_; }

void Monitor::begin(const std::string& unit, std::size_t count, std::size_t resumed) {
  const std::lock_guard lock(mutex_);
  progress_ = {unit, count, resumed, resumed};
  began_ = std::chrono::steady_clock::now();
  subtask_count_ = subtasks_done_ = 0;
}

void Monitor::advance(std::size_t done) {
  const std::lock_guard lock(mutex_);
  progress_.done += done;
}

Progress Monitor::progress() const {
  const std::lock_guard lock(mutex_);
  Progress now = progress_;
  now.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
  now.subtasks_done = subtasks_done_;
  now.subtask_count = subtask_count_;
  return now;
}

void Monitor::remark(const std::string& line) {
  const std::lock_guard lock(mutex_);
  remarks_.push_back(line);
}

std::vector<std::string> Monitor::take_remarks() {
  const std::lock_guard lock(mutex_);
  return std::exchange(remarks_, {});
}

}  // namespace bifsweep
