#include "sweeps/store/ticker.hpp"

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <system_error>

namespace bifsweep {
namespace {

std::atomic<int> ticker_count = 0;

}  // namespace

Ticker::Ticker(std::chrono::milliseconds interval, std::function<void()> tick) {
  const auto alarm = std::make_shared<std::condition_variable_any>();
  try {
    thread_ = std::jthread([interval, alarm, tick = std::move(tick)](const std::stop_token& stop) {
      std::mutex mutex;
      std::unique_lock lock(mutex);
      while (!alarm->wait_for(lock, stop, interval, [&] { return stop.stop_requested(); })) tick();
    });
  } catch (const std::system_error& error) {
    throw std::runtime_error("cannot start a thread: " + error.code().message() +
                             "; raise the limit on processes (ulimit -u) or memory (ulimit -v)");
  }
  ++ticker_count;
}

Ticker::~Ticker() { --ticker_count; }

int Ticker::count() { return ticker_count; }

}  // namespace bifsweep
