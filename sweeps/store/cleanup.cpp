#include "sweeps/store/cleanup.hpp"

#include <cstdlib>
#include <mutex>
#include <vector>

namespace bifsweep {
namespace {

std::mutex cleanups_mutex;
std::vector<const Cleanup*> cleanups;

}  // namespace

Cleanup::Cleanup(std::function<void()> action) : action_(std::move(action)) {
  const std::lock_guard lock(cleanups_mutex);
  cleanups.push_back(this);
}

Cleanup::~Cleanup() {
  const std::lock_guard lock(cleanups_mutex);
  run();
  std::erase(cleanups, this);
}

void Cleanup::run_all_and_exit(int status) {
  const std::lock_guard lock(cleanups_mutex);
  for (auto each = cleanups.rbegin(); each != cleanups.rend(); ++each) (*each)->run();
  std::_Exit(status);
}

void Cleanup::run() const noexcept {
  try {
    action_();
  } catch (const std::exception&) {
    return;
  }
}

}  // namespace bifsweep
