#include "engine/errors.hpp"

#include <atomic>

#include "engine/monitor.hpp"

namespace bifsweep {
namespace {

std::atomic<int> requested_signal{0};

}  // namespace

void request_stop(int signal) noexcept { requested_signal.store(signal); }

int stop_signal() noexcept { return requested_signal.load(std::memory_order_relaxed); }

void throw_if_stopped() {
  if (stop_signal() != 0 || Monitor::current().is_cancelled()) throw Interrupted();
}

}  // namespace bifsweep
