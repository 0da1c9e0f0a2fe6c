#pragma once

#include <functional>

namespace bifsweep {

/// The removal of a temporary file: at the end of the scope, or before if the program must quit.
/// A failure is ignored, since whatever a kill could leave behind does no harm.
class Cleanup {
 public:
  explicit Cleanup(std::function<void()> action);
  Cleanup(const Cleanup&) = delete;
  Cleanup& operator=(const Cleanup&) = delete;
  ~Cleanup();

  /// Runs those of all threads, the latest first, and ends the process.
  [[noreturn]] static void run_all_and_exit(int status);

 private:
  void run() const noexcept;

  std::function<void()> action_;
};

}  // namespace bifsweep
