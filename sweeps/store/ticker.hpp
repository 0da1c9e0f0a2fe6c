#pragma once

#include <chrono>
#include <functional>
#include <thread>

namespace bifsweep {

/// A thread that calls a function at intervals for as long as this lives. The function must not
/// throw, nor use HDF5: the process may fork meanwhile, to try a file with that library.
class Ticker {
 public:
  /// Throws, with advice, if the system grants no thread.
  Ticker(std::chrono::milliseconds interval, std::function<void()> tick);
  ~Ticker();

  /// How many of this process's threads are tickers.
  static int count();

 private:
  std::jthread thread_;
};

}  // namespace bifsweep
