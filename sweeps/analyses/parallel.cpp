#include "sweeps/analyses/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>

#include "engine/errors.hpp"
#include "engine/monitor.hpp"

namespace bifsweep {

void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& work) {
  Monitor::current().add_subtasks(count);
  // Isolated, so that a waiting thread begins no other tile; and with a context of its own, so that
  // a sweep that is cancelled cannot make it return as if all were done.
  tbb::this_task_arena::isolate([&] {
    tbb::task_group_context context(tbb::task_group_context::isolated);
    std::atomic<std::size_t> next = 0;
    const auto take_next = [&](std::size_t) {
      throw_if_stopped();
      work(next++);
      Monitor::current().finish_subtask();
    };
    tbb::parallel_for(std::size_t{0}, count, take_next, tbb::simple_partitioner(), context);
  });
}

}  // namespace bifsweep
