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

int report(const std::exception& error, int status) {
  std::cerr << "bifsweep: " << error.what() << '\n';
  return status;
}

}  // namespace

int main(int argc, char** argv) {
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
