#include "sweeps/driver/threads.hpp"

#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <list>
#include <system_error>
#include <thread>

#include "engine/monitor.hpp"

namespace bifsweep {
namespace {

/// A thread that takes an arena's tasks for as long as this lives. TBB's own workers would do, but
/// they start one another, and abort the program when one cannot.
class Helper {
 public:
  Helper(tbb::task_arena& arena, Monitor& monitor)
      : never_run_(group_.defer([] {})), thread_([this, &arena, &monitor] {
          const Monitor::Scope scope(monitor);
          try {
            arena.execute([&] { group_.wait(); });
          } catch (const std::bad_alloc&) {  // It could not join, so the others do its share.
            return;
          }
        }) {}

  ~Helper() {
    never_run_ = {};
    thread_.join();
  }

 private:
  tbb::task_group group_;
  tbb::task_handle never_run_;  ///< The wait for the group lasts as long as this.
  std::thread thread_;
};

}  // namespace

void with_threads(int count, const std::function<void()>& work) {
  tbb::task_arena arena(count, count);  // No place is left for a worker of TBB's.
  arena.initialize();
  std::list<Helper> helpers;
  try {
    while (std::ssize(helpers) + 1 < count) helpers.emplace_back(arena, Monitor::current());
  } catch (const std::system_error& error) {
    // Their stacks may have used up the memory, and the work needs some too.
    for (std::size_t spare = (helpers.size() + 1) / 2; spare > 0; --spare) helpers.pop_back();
    Monitor::current().remark("warning: cannot start " + std::to_string(count) + " threads (" +
                              error.code().message() + "); going on with " +
                              std::to_string(helpers.size() + 1));
  }
  arena.execute(work);
}

}  // namespace bifsweep
