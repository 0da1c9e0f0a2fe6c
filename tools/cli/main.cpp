#include <malloc.h>

#include <csignal>
#include <iostream>

#include "engine/errors.hpp"
#include "tools/cli/command.hpp"

namespace {

/// The first signal asks the work to save and stop; a second one of its kind ends the program.
void stop_on(int signal) {
  struct sigaction action {};
  action.sa_handler = bifsweep::request_stop;
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(signal, &action, nullptr);
}

/// Otherwise a tile's memory goes back to the system, and is faulted in again for the next tile.
void keep_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 32 << 20);
}

int report(const std::exception& error, int status) {
  std::cerr << "bifsweep: " << error.what() << '\n';
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  keep_freed_memory();
  stop_on(SIGINT);
  stop_on(SIGTERM);
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit is then an error like a full disk.
  try {
    bifsweep::run_command_line({argv + 1, argv + argc});
    if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
    return 0;
  } catch (const std::exception& error) {
    if (bifsweep::stop_signal() != 0) return report(error, 128 + bifsweep::stop_signal());
    return report(error, dynamic_cast<const bifsweep::InputError*>(&error) != nullptr ? 2 : 1);
  }
}
